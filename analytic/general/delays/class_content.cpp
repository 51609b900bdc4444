// Packets leave in the order in which they came. So more than j of a class are present just if one of them has exactly
// j of its class behind it, and P(content > j) is the number of slots, a slot, that tagged packets spend with j behind.
#include "analytic/general/delays/class_content.hpp"

#include <algorithm>
#include <utility>

#include "analytic/general/delays/disciplines.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

// The level is the packets ahead of the tagged one and itself, as long as they wait. The field `places` counts those of
// its class behind it, and `behind` all of them if there is a capacity.
class TailOfClass {
 public:
  TailOfClass(Station& station, const Source& source, int most)
      : station_(station), most_(most), later_(station, source, count_behind), placing_(station, source, tag_own) {}

  [[nodiscard]] Step arrival_slot() {
    return station_.slot_ending_with([this](const State& served, const Emit& emit) { insert(served, placing_, emit); });
  }
  [[nodiscard]] Step later_slot() {
    return station_.slot_ending_with([this](const State& served, const Emit& emit) {
      if (station_.content(served) == 0)
        emit(outside, 1);
      else
        insert(served, later_, emit);
    });
  }

 private:
  static void count_behind(const Counts& admitted, int /*places*/, const Place& place) {
    place({.behind = total_of(admitted), .places = admitted[1]});
  }
  static void tag_own(const Counts& admitted, int /*places*/, const Place& place) {
    for_each_random_position(admitted, 1, [&](const Counts& ahead, const Counts& behind, double weight) {
      place({.ahead = {total_of(ahead) + 1}, .behind = total_of(behind), .places = behind[1], .weight = weight});
    });
  }

  void insert(State served, Insertion& insertion, const Emit& emit) {
    const int own_behind = std::exchange(served.places, 0);
    for (const Effect& effect : insertion.after(served, station_.queue().capacity() ? endless : 0)) {
      State next = effect.on(served);
      next.places = std::min(own_behind + effect.places, most_);
      station_.decide(next, effect.p, [&](State decided, double p) {
        station_.take(decided, 1);
        station_.move_line(decided, p, emit);
      });
    }
  }

  Station& station_;
  int most_;
  Insertion later_;
  Insertion placing_;
};

}  // namespace

Band class_content_under_fifo(SteadyState& steady, PacketClass packet_class, Budget& budget) {
  Station& station = steady.station();
  const Queue& queue = station.queue();
  if (queue.order != Order::fifo || queue.services_differ || queue.parts.servers.places() > 1)
    throw OutOfReach(
        "beyond its mean, the content of a class needs fifo, one server without batches and one service law");
  Grouping grouping = queue.together();
  grouping[packet_class] = 1;
  // No class has more packets than the whole queue, whose levels end where they are negligible.
  const int most = steady.law().levels;
  TailOfClass tagged(station, source_of(queue.parts.arrivals, grouping, budget), most);

  // The packets behind can fill a buffer at any level.
  const RepeatingLevels repeating = queue.capacity() ? RepeatingLevels{} : steady.chain().space().repeating();
  const Visited visited(
      follow({{{steady.chain(), steady.law()}, tagged.arrival_slot()}}, tagged.later_slot(), budget, repeating));

  std::vector<double> tail(most + 2);
  visited.chain->space().for_each(visited.weights, [&](const State& state, double p) { tail[state.places] += p; });
  Band law{0, {std::max(0.0, 1 - tail.front())}};
  for (int n = 0; n <= most; ++n) law.p.push_back(std::max(0.0, tail[n] - tail[n + 1]));
  return law;
}

}  // namespace slotq::analytic::general
