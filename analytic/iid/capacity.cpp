#include "analytic/iid/capacity.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "analytic/iid/policy.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::iid {
namespace {

const char* const crossing_method = "level crossings at the starts of services";

// How often things happen in the steady state, up to one common factor.
struct Rates {
  double cycles = 1;
  Band starts{1};  // of services, by the content at the start of their first slot

  // Appends starts(n) = up / down. When that is huge, everything before it is scaled down instead.
  void append(double up, double down) {
    constexpr double largest_rate = 1e60;       // leaves room for the products and sums that are made of the rates
    constexpr double negligible_rate = 1e-200;  // beside the newest, which is 1
    if (up <= largest_rate * down) {
      starts.p.push_back(up > least_weight ? up / down : 0);
      return;
    }
    cycles *= down / up;
    for (double& rate : starts.p) rate *= down / up;
    starts.p.push_back(1);
    starts.trim_front(negligible_rate);
  }
};

struct Occupancy {
  Band starts;  // per slot, as are the others
  double cycles;
  Band ending;   // slots that end a service, by content
  Band content;  // all slots
  double loss;
};

// The chain that is embedded at the starts of services, solved by level crossing. The content falls by at most 1 from
// one start to the next, and only if nothing arrives. So equating the rates of up- and down-crossings of each level
// gives one unknown after another, as sums of positive terms. The capacity affects only the top level, where a packet
// that arrives in the last slot of a service takes the place that is freed.
Rates service_starts(const Pgf& arrivals, const Pgf& before_last_slot, const Pgf& first_content, std::size_t capacity) {
  const Grid& grid = arrivals.grid;
  const Pgf during_service = before_last_slot * arrivals;
  const Band opening = excess(first_content).head;
  std::vector<double> rises = excess(during_service).head.split_off(1).p;  // P(rise > 0), P(rise > 1), ...
  std::reverse(rises.begin(), rises.end());

  Rates rates;
  std::vector<double>& starts = rates.starts.p;
  for (std::size_t level = 0; level + 1 < capacity; ++level) {
    const std::size_t count = std::min(starts.size(), rises.size());
    constexpr double level_overhead = 20;  // in multiply-adds
    grid.meter->spend(static_cast<double>(count) + level_overhead);
    const double up = rates.cycles * opening[level] +
                      dot(starts.data() + starts.size() - count, rises.data() + rises.size() - count, count);
    if (up <= least_weight) return rates;  // no higher level is reached
    rates.append(up, during_service.head[0]);
  }
  const Band ending = (Pgf{grid, rates.starts} * before_last_slot).capped(capacity).head;
  const Band arrival_tails = excess(arrivals).head;
  double up = rates.cycles * opening[capacity - 1];
  for (std::size_t n = ending.first; n < ending.end(); ++n) up += ending[n] * arrival_tails[capacity - n];
  rates.append(up, arrivals.head[0]);
  return rates;
}

// The expected number of packets lost. `slots` gives the rate of slots by their starting content, and the content may
// grow to `places`.
double lost_packets(const Band& slots, std::size_t places, const Pgf& arrivals) {
  const Pgf tails = excess(arrivals);
  // E[(a - room)^+], by room from 1
  const Band overflow{1, tails.tails(tails.rest.c[0] > 0 ? tails.grid.length : tails.head.end())};
  double lost = slots[places] * tails.mass();
  for (std::size_t n = slots.first; n < std::min(slots.end(), places); ++n) lost += slots[n] * overflow[places - n];
  return lost;
}

Occupancy find_occupancy(const Queue& queue, const Service& service, const OffPeriod& off, const Grid& grid) {
  const std::size_t capacity = grid.length - 1;
  const Pgf arrivals = queue.arrivals.total()(grid);
  const PgfSource earlier_slots = without_first(service, 1);
  const Pgf before_last_slot = compose(earlier_slots, arrivals);
  const Rates rates = service_starts(arrivals, before_last_slot, off.final_content(grid), capacity);

  const Pgf starts{grid, rates.starts};
  const Pgf ending = (starts * before_last_slot).capped(capacity);
  const Pgf others =
      (starts * compose(excess(earlier_slots), arrivals) + rates.cycles * off.slots_by_content(grid)).capped(capacity);
  const double per_slot = 1 / (ending.mass() + others.mass());
  const double lost = lost_packets(others.head, capacity, arrivals) + lost_packets(ending.head, capacity + 1, arrivals);
  return {.starts = (per_slot * starts).head,
          .cycles = per_slot * rates.cycles,
          .ending = (per_slot * ending).head,
          .content = (per_slot * (ending + others)).head,
          .loss = per_slot * lost / queue.arrivals.rate()};
}

// The sum of z^wait over the packets admitted in a slot, without a policy. Let Y_m(z) weigh the slots that begin with
// m < K packets by the slots of service left after them. From one slot to the next,
//   z Y_m(z) = starts(m) S(z) + sum over k of a_k Y_(m-k)(z) - (a constant),
// which gives Y_m as a divided difference at a_0. A packet waits for that residual and for the packets in between.
Pgf admitted_waits(const Queue& queue, const Service& service, const Occupancy& occupancy, std::size_t capacity,
                   const Grid& grid) {
  const Pgf arrivals = queue.arrivals.total()(grid.with_length(capacity + 1));
  const Band arrival_tails = excess(arrivals).head;
  const double gap = arrivals.head[0] == 0 ? 1 : std::min(1.0, arrivals.mass_above_zero());
  const Grid long_grid = grid.with_length(grid.length + grid.trials_for(capacity + 2, gap));
  const Pgf long_service = service(long_grid);
  const Pgf one_service = long_service.shortened(grid.length);
  const double negligible = grid.floor * occupancy.starts.sum();
  const double empty = occupancy.content[0];
  Band starts = occupancy.starts;
  // The low contents give the probabilities of the shortest delays, which a result shows however small they are.
  const double negligible_in_front = 1e-100 * negligible;
  starts.trim_front(negligible_in_front);
  starts.trim_back(negligible);

  const std::size_t lowest = empty > negligible_in_front ? 1 : starts.first;
  Pgf waits{grid};
  Pgf between = power(one_service, lowest - 1);
  std::deque<Pgf> residuals;  // Y_m, Y_(m-1), ...
  for (std::size_t m = lowest; m < capacity; ++m) {
    Pgf entering = starts[m] * long_service;
    for (std::size_t k = 1; k <= residuals.size(); ++k) entering.add(arrivals.head[k], residuals[k - 1]);
    residuals.push_front(divided_at(entering, gap));
    if (residuals.size() > arrival_tails.end()) residuals.pop_back();

    Pgf residual = Pgf::monomial(long_grid, 0, empty * arrival_tails[m - 1]);
    for (std::size_t k = 0; k < residuals.size(); ++k) residual.add(arrival_tails[k], residuals[k]);
    if (m >= starts.end() && residual.mass() <= negligible) return waits;
    waits.add(1, residual.shortened(grid.length) * between);
    between = between * one_service;
  }
  // K - 1 whole services are ahead only if the server is free when the packet comes.
  double last_place = empty * arrival_tails[capacity - 1];
  for (std::size_t m = occupancy.ending.first; m < occupancy.ending.end(); ++m)
    last_place += occupancy.ending[m] * arrival_tails[capacity - m];
  return waits + last_place * between;
}

// The grid's floor, below which probabilities are dropped, must lie well below the loss. A lower floor costs more, so
// it is lowered in steps until the loss is resolved.
std::optional<Occupancy> solve_occupancy(const Queue& queue, const Service& service, const Policy& policy,
                                         std::size_t capacity, Findings& findings) {
  std::optional<Occupancy> occupancy;
  constexpr double least_loss_per_floor = 1e16;  // a loss this far above the floor has all the digits of a double
  for (const double depth : {1e-40, 1e-110, least_weight}) {
    const bool found =
        findings.attempt(occupancy ? "the loss, which is below 1e-24" : "content and loss", [&](const Grid& moments) {
          const Grid grid{capacity + 1, std::min(depth, findings.listing_floor()), moments.meter};
          occupancy = find_occupancy(queue, service, *make_off_period(queue.arrivals.total(), policy, grid), grid);
          findings.listed("content", {grid, occupancy->content}, grid.length, crossing_method);
        });
    if (!found) break;
    const bool is_unresolved = occupancy->loss < least_loss_per_floor * depth;
    if (is_unresolved && depth > least_weight) continue;
    findings.metric("loss", is_unresolved ? 0 : occupancy->loss, crossing_method);
    break;
  }
  return occupancy;
}

void solve_capacity_phases(const Queue& queue, const Policy& policy, const Policy& in_effect, const Service& service,
                           const Occupancy& occupancy, Findings& findings) {
  constexpr double rarest_cycles = 1e-100;  // a slot; below it the server is as good as always on
  if (occupancy.cycles < rarest_cycles) {
    findings.metric("phase.serving.probability", 1, crossing_method);
    return;
  }
  const std::unique_ptr<OffPeriod> off = find_off_period(queue, in_effect, findings);
  if (!off) return;
  solve_off_phases(queue, in_effect, *off, findings);
  if (policy.n && !in_effect.n) findings.metric("policy.p_n_reached", 0, "the capacity is below N");
  const double busy = occupancy.starts.sum() * service.needed.mean() / service.access;
  report_phase_shares(*off, busy / occupancy.cycles, crossing_method, findings);
}

// One packet comes and one goes in every slot, so the content stays at what it was when the server first went on.
void solve_lockstep(const Queue& queue, std::size_t capacity, const Policy& policy, Findings& findings) {
  const std::string method = "one arrival and one departure a slot";
  const auto most = static_cast<std::int64_t>(capacity);
  const auto level = static_cast<std::size_t>(std::min({most, policy.n.value_or(most), policy.t.value_or(most) + 1}));
  const PgfSource constant = [&](const Grid& grid) { return Pgf::monomial(grid, level); };
  findings.quantity("content", method, constant);
  findings.metric("content.p_empty", 0, method);
  findings.metric("throughput", 1, method);
  findings.metric("loss", 0, method);
  findings.metric("phase.serving.probability", 1, method);
  if (queue.is_fifo())
    findings.quantities("delay", method,
                        [&](const Grid& grid) { return queue.delays([&](PacketClass) { return constant(grid); }); });
  findings.note("The system never empties again, so the phases have no lengths.");
}

}  // namespace

void solve_capacity(const Queue& queue, std::size_t capacity, const std::optional<Policy>& policy, Findings& findings) {
  const std::optional<Service> service = queue.common_service();
  if (!service) return;
  if (policy && queue.load == 1 && queue.arrivals(0.0, 0.0) == 0) {
    solve_lockstep(queue, capacity, *policy, findings);
    return;
  }
  Policy in_effect = policy.value_or(Policy{1, std::nullopt});
  if (in_effect.n > static_cast<std::int64_t>(capacity)) in_effect.n.reset();
  const std::optional<Occupancy> occupancy = solve_occupancy(queue, *service, in_effect, capacity, findings);
  if (!occupancy) return;
  findings.metric("content.p_empty", occupancy->content[0], crossing_method);
  findings.metric("throughput", occupancy->starts.sum(), crossing_method);

  if (policy) {
    solve_capacity_phases(queue, *policy, in_effect, *service, *occupancy, findings);
    return;
  }
  if (!queue.is_fifo()) return;
  findings.quantities("delay", "residual service and the packets in between", [&](const Grid& grid) {
    const Pgf waits = admitted_waits(queue, *service, *occupancy, capacity, grid);
    if (queue.arrivals.marked() == nullptr) return Pgfs{{"delay", waits * (*service)(grid)}};
    return queue.delays([&](PacketClass packet_class) { return waits * queue.service(packet_class)(grid); });
  });
}

}  // namespace slotq::analytic::iid
