#include "analytic/iid/reservation.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "analytic/iid/priority.hpp"
#include "analytic/underflow.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::iid {
namespace {

bool is_void(const Pgf& f) { return f.head.empty() && f.rest.c[0] == 0; }

// Splits a time by the number of high packets that arrive during it. `highs` is A_1 on a grid of length N; the last
// of the N + 1 parts is for N or more, and takes the times past the grid.
std::vector<Pgf> split_by_high_arrivals(const Pgf& time, const Pgf& highs) {
  std::vector<Pgf> parts(highs.grid.length + 1, Pgf{time.grid});
  const auto put = [&](std::size_t count, std::size_t slots, double weight) {
    if (weight == 0) return;
    Band& band = parts[count].head;
    if (band.empty()) band.first = slots;
    band.p.resize(slots - band.first);
    band.p.push_back(weight);
  };
  Pgf arrived = power(highs, time.head.first);
  double stored = 0;
  for (std::size_t slots = time.head.first; slots < time.head.end(); ++slots) {
    const double weight = time.head[slots];
    for (std::size_t count = arrived.head.first; count < arrived.head.end(); ++count)
      put(count, slots, weight * arrived.head[count]);
    put(highs.grid.length, slots, weight * static_cast<double>(arrived.rest.c[0]));
    stored += static_cast<double>(arrived.head.p.size());
    if (stored > largest_array) throw OutOfWork();
    if (!arrived.head.empty()) arrived = arrived * highs;
  }
  parts.back().rest = time.rest;
  for (Pgf& part : parts) part.trim();
  return parts;
}

struct LowWait {
  Pgf slots;
  std::vector<double> overtaken_by;  // P(exactly j high packets pass it), for j below N until negligible
};

// A low packet starts behind the work v of (6.72) and all N places. The high packets that overtake it are added one at
// a time. waiting[m] is the pgf of the work ahead so far, on the event that m high packets arrive before that work is
// done. Once j services have been added, m = j means that no further packet overtakes. For N = 1 this is (6.76).
LowWait low_wait(const Pgf& found, const Pgf& service, const Pgf& highs) {
  const Grid& grid = found.grid;
  const std::size_t places = highs.grid.length;
  std::vector<Pgf> waiting = split_by_high_arrivals(found, highs);
  const std::vector<Pgf> bringing = split_by_high_arrivals(service, highs);
  std::vector<Pgf> bringing_at_least = bringing;
  std::vector<double> chance;
  for (std::size_t k = places; k-- > 0;) bringing_at_least[k].add(1, bringing_at_least[k + 1]);
  for (const Pgf& part : bringing_at_least) chance.push_back(part.mass());

  LowWait wait{Pgf{grid}, {}};
  for (std::size_t passed = 0; passed < places; ++passed) {
    wait.slots.add(1, waiting[passed]);
    wait.overtaken_by.push_back(waiting[passed].mass());
    if (std::all_of(&waiting[passed + 1], &waiting[places] + 1, is_void)) return wait;
    waiting[places] = waiting[places] * service;
    for (std::size_t m = places - 1; m > passed; --m) {
      const Pgf before = std::exchange(waiting[m], Pgf{grid});
      const double mass = before.mass();
      for (std::size_t k = 0; m + k <= places && mass * chance[k] > grid.floor; ++k)
        waiting[m + k].add(1, before * (m + k < places ? bringing[k] : bringing_at_least[k]));
    }
  }
  wait.slots.add(1, waiting[places]);
  return wait;
}

// The work ahead of the reserved places, just before a slot's arrivals. Places are numbered from the tail; one
// with a negative number is made in this slot, and has the whole backlog ahead of it.
class Places {
 public:
  Places(Pgf backlog, Pgf service) : backlog_(std::move(backlog)), service_(std::move(service)) {}

  void push(Pgf ahead, std::size_t remembered) {
    ahead_.push_front(std::move(ahead));
    if (ahead_.size() > remembered) ahead_.pop_back();
    ++count_;
  }

  // With places 0, ..., c - 1 known: the sum over i of w_i S_1(z)^(i + 1) Z_(c - 1 - i)(z).
  [[nodiscard]] Pgf weigh(const Pgf& listed_weights, const PgfSource& weights) const {
    Pgf sum{backlog_.grid};
    if (listed_weights.head.end() > count_ || listed_weights.rest.c[0] > 0)
      sum = compose(without_first(weights, count_), service_) * service_ * backlog_;
    for (std::size_t i = ahead_.size(); i-- > 0;) {
      sum.add(listed_weights.head[i], ahead_[i]);
      sum = sum * service_;
    }
    return sum;
  }

 private:
  Pgf backlog_;
  Pgf service_;
  std::deque<Pgf> ahead_;  // Z_(c-1), Z_(c-2), ... as far back as one slot's high packets reach
  std::size_t count_ = 0;
};

// k high arrivals turn place c - k into place c and put k services ahead of it, which gives F_c(z). When nothing is
// left ahead, the server idles or starts a low packet from behind the place, at the rate r_c. With a = A_1(0),
//   (z - a) Z_c(z) = F_c(z) + r_c (S_2(z) - 1) + p_0 (z - 1),
// and as the right side vanishes at a, Z_c is its divided difference there. A low packet leaves place c ahead of it
// if at most c high packets passed it; that gives r_c without the cancellation of (6.71).
Pgf high_delay(const Queue& queue, const Pgf& backlog, const Pgf& service, const std::vector<double>& overtaken_by) {
  const Grid& grid = backlog.grid;
  const Pgf listed = queue.arrivals.high()(grid.with_length(overtaken_by.size() + 1));
  const PgfSource all_highs = listed.rest.c[0] > 0 ? queue.arrivals.high() : source_of(listed.head);
  const Pgf seizing = listed.without_first(1);
  const double gap = listed.mass_above_zero();
  const Pgf low_service = queue.low(grid);

  Places places(backlog, service);
  double low_starts = 0;
  for (const double chance : overtaken_by) {
    low_starts += queue.arrivals.rate(low_class) * chance;
    const Pgf seized = places.weigh(seizing, without_first(all_highs, 1));
    places.push(divided_at(seized + low_starts * low_service, gap) + Pgf::monomial(grid, 0, queue.idle()),
                seizing.rest.c[0] > 0 ? overtaken_by.size() : seizing.head.end());
  }
  // A slot's i-th high packet takes place N - i.
  return places.weigh(excess(listed), excess(all_highs));
}

Pgfs reservation_delays(const Queue& queue, std::size_t places, const Grid& wanted) {
  // Even the moments need the listed probabilities, up to the longest time for which the places may stay unfilled. The
  // high delay is divided by the probability of a high arrival, so the floor is lowered with that probability.
  const double gap = queue.arrivals.high()(wanted.with_length(1)).mass_above_zero();
  // The floor has this factor to spare, so it shrinks only for a chance below 1%.
  constexpr double spare_in_floor = 100;
  Grid grid{wanted.length, wanted.floor * std::min(1.0, spare_in_floor * gap), wanted.meter};
  grid.length += grid.trials_for(places + 2, gap);

  const Pgf backlog = queue.backlog(grid);
  const Pgf service = queue.high(grid);
  const Pgf highs = queue.arrivals.high()(grid.with_length(places));
  const LowWait wait = low_wait(queue.ahead_of_low(backlog), service, highs);
  return queue.delays([&](PacketClass packet_class) {
    if (packet_class == low_class) return wait.slots.shortened(wanted.length) * queue.low(wanted);
    const bool places_never_run_out = wait.overtaken_by.size() < places;
    if (places_never_run_out) return priority_high_delay(queue, wanted);
    return high_delay(queue, backlog, service, wait.overtaken_by).shortened(wanted.length);
  });
}

// The residue at z_d of the same recursion, relative to the backlog's; (6.80) for one place.
double high_residue_factor(const Queue& queue, std::size_t places, double z, const Grid& grid) {
  const double service = queue.high(z);
  // A batch of k counts S_1(z_d)^k times, so the list must go on until even that product is negligible.
  constexpr double tolerance = 1e-11;
  constexpr double first_floor = 1e-60;  // gives a shorter list than the lowest floor, and is tried first
  const auto is_complete = [&](const Pgf& list) {
    return std::abs(list.head.at(service) / queue.arrivals(service, 1.0) - 1) < tolerance;
  };
  Pgf highs = queue.arrivals.high()(Grid{limits::listed_values, first_floor, grid.meter});
  if (!is_complete(highs)) highs = queue.arrivals.high()(Grid{limits::listed_values, lowest_floor, grid.meter});
  if (!is_complete(highs)) return std::nan("");
  const std::size_t most = highs.head.end();
  const std::vector<double> tails = highs.tails(most);
  std::vector<long double> ahead(most + places, 1);  // by place, from -most
  grid.meter->spend(8 * static_cast<double>(most * places));
  const auto weigh = [&](std::size_t place, const auto& weight) {
    throw_if_stopped();
    long double sum = 0;
    for (std::size_t k = most - 1; k > 0; --k) sum = (sum + weight(k) * ahead[most + place - k]) * service;
    return sum;
  };
  for (std::size_t c = 0; c < places; ++c)
    ahead[most + c] = weigh(c, [&](std::size_t k) { return highs.head[k]; }) / (z - 1 + tails[0]);
  return static_cast<double>(weigh(places, [&](std::size_t i) { return tails[i - 1]; })) /
         queue.arrivals.rate(high_class);
}

}  // namespace

void solve_reservation_delay(const Queue& queue, std::size_t places, Findings& findings) {
  const bool in_thesis = places == 1 && queue.same_service;
  findings.quantities("delay", in_thesis ? "Feyaerts (6.70) and (6.76), as recursions" : "work ahead of each place",
                      [&](const Grid& grid) { return reservation_delays(queue, places, grid); });

  const std::optional<Pole> backlog = queue.backlog_pole();
  if (!backlog) return;
  findings.attempt("the residues", [&](const Grid& grid) {
    const double z = backlog->z;
    const auto class_pole = [&](PacketClass packet_class) {
      if (packet_class == high_class) return backlog->times(high_residue_factor(queue, places, z, grid));
      // A packet that waits long is passed N times, (6.81).
      return queue.ahead_of_low(*backlog).times(std::pow(queue.high(z), static_cast<double>(places)) * queue.low(z));
    };
    queue.report_delay_poles(findings, class_pole, in_thesis ? "Feyaerts (6.80) and (6.81)" : "residues at z_d");
  });
}

}  // namespace slotq::analytic::iid
