// Packets leave in the order in which they came. So more than j of a class are present just if one of them has exactly
// j of its class behind it, and P(content > j) is the rate of slots that tagged packets spend with j behind.
#include "analytic/general/delays/fifo_content.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analytic/general/delays/disciplines.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

// The level is what waits ahead of the tagged packet, together with that packet. The field `places` counts the packets
// of its class behind it up to `most`, and `behind` counts all of them if there is a capacity.
class PacketsBehind {
 public:
  // The class consists of these groups.
  PacketsBehind(Station& station, const Source& source, const std::vector<int>& own_groups)
      : station_(station),
        later_(station, source, counting(own_groups)),
        placing_(station, source, tagging(own_groups)) {}

  // P(content > j) for j below `most`, and then the sum of all further ones.
  std::vector<double> tails(SteadyState& steady, int most) {
    const Step arrival_slot =
        station_.slot_ending_with([&](const State& served, const Emit& emit) { insert(served, placing_, most, emit); });
    const Step later_slot = station_.slot_ending_with([&](const State& served, const Emit& emit) {
      if (station_.content(served) == 0)
        emit(outside, 1);
      else
        insert(served, later_, most, emit);
    });
    // The packets behind can fill a buffer at any level.
    const RepeatingLevels repeating =
        station_.queue().capacity() ? RepeatingLevels{} : steady.chain().space().repeating();
    const Visited visited(
        follow({{{steady.chain(), steady.law()}, arrival_slot}}, later_slot, station_.budget(), repeating));
    std::vector<double> tails(most + 1);
    visited.chain->space().for_each(visited.weights, [&](const State& state, double p) { tails[state.places] += p; });
    return tails;
  }

 private:
  static int among(const Counts& packets, const std::vector<int>& own_groups) {
    return std::accumulate(own_groups.begin(), own_groups.end(), 0,
                           [&](int sum, int group) { return sum + packets[group]; });
  }
  static Rule counting(const std::vector<int>& own_groups) {
    return [=](const Counts& admitted, int /*places*/, const Place& place) {
      place({.behind = total_of(admitted), .places = among(admitted, own_groups)});
    };
  }
  static Rule tagging(const std::vector<int>& own_groups) {
    return [=](const Counts& admitted, int /*places*/, const Place& place) {
      for (const int group : own_groups) {
        for_each_random_position(admitted, group, [&](Counts ahead, const Counts& behind, double weight) {
          ++ahead[group];
          place({.ahead = ahead, .behind = total_of(behind), .places = among(behind, own_groups), .weight = weight});
        });
      }
    };
  }

  void insert(State served, Insertion& insertion, int most, const Emit& emit) {
    const Emit finish = [&](State next, double p) {
      station_.take(next, 1);
      station_.move_line(next, p, emit);
    };
    const int own_behind = std::exchange(served.places, 0);
    for (const Effect& effect : insertion.after(served, station_.queue().capacity() ? endless : 0)) {
      State next = effect.on(served);
      next.places = std::min(own_behind + effect.places, most);
      station_.decide(next, effect.p, finish);
    }
  }

  Station& station_;
  Insertion later_;
  Insertion placing_;
};

// Extrapolates the decay over the second half of these tails, to the count at which the tail will be negligible. Too
// low a count costs a further solution, so the estimate errs upwards.
int count_needed(const std::vector<double>& tails, double negligible) {
  constexpr double margin = 1.2;
  constexpr double growth_without_fall = 4;  // the tails have not reached the bulk of the law yet
  const std::size_t last = tails.size() - 2;
  const double fall = std::log(tails[last / 2] / tails[last]);
  const double growth = fall > 1 ? margin * (1 + std::log(tails.back() / negligible) / fall / 2) : growth_without_fall;
  return static_cast<int>(growth * static_cast<double>(tails.size()));
}

}  // namespace

Band content_under_fifo(SteadyState& steady, std::optional<PacketClass> packet_class, Budget& budget) {
  constexpr int first_count = 8;  // the first solution only measures how the tail falls
  Station& station = steady.station();
  const Queue& queue = station.queue();
  const bool on_work = station.basis() == Basis::work;
  if (queue.order != Order::fifo || queue.parts.servers.places() > 1 || (queue.services_differ && queue.capacity()))
    throw OutOfReach("it needs fifo, one server without batches, and one service law or no capacity");
  if (queue.services_differ && !on_work) {
    SteadyState work(queue, Basis::work, queue.apart(), budget);
    return content_under_fifo(work, packet_class, budget);
  }
  Grouping grouping = on_work ? queue.apart() : queue.together();
  if (!on_work) grouping[packet_class.value()] = 1;
  std::vector<int> own_groups;
  for (const PacketClass own : queue.classes)
    if (!packet_class || own == *packet_class) own_groups.push_back(grouping[own]);

  PacketsBehind behind(station, source_of(queue.parts.arrivals, grouping, budget), own_groups);
  std::vector<double> tails = behind.tails(steady, first_count);
  while (tails.back() > budget.negligible()) tails = behind.tails(steady, count_needed(tails, budget.negligible()));
  budget.record_cut(tails.back());
  tails.back() = 0;
  Band law{0, {std::max(0.0, 1 - tails.front())}};
  for (std::size_t n = 1; n < tails.size(); ++n) law.p.push_back(std::max(0.0, tails[n - 1] - tails[n]));
  return law;
}

}  // namespace slotq::analytic::general
