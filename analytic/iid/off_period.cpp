#include "analytic/iid/off_period.hpp"

#include <algorithm>
#include <utility>

#include "analytic/underflow.hpp"

namespace slotq::analytic::iid {
namespace {

Pgf given_an_arrival(const PgfSource& arrivals, const Grid& grid) {
  return Pgf::monomial(grid, 1) * normalized(without_first(arrivals, 1)(grid));
}

}  // namespace

OffPeriod::OffPeriod(PgfSource arrivals, const Grid& grid)
    : arrivals_(std::move(arrivals)),
      arrival_chance_(std::min(1.0, arrivals_(grid.with_length(1)).mass_above_zero())) {}

Pgf OffPeriod::first_batch(const Grid& grid) const { return given_an_arrival(arrivals_, grid); }

Pgf OffPeriod::slots_by_content(const Grid& grid) const { return Pgf::of(grid, empty_slots()) + held(grid); }

Pgf OffPeriod::content_at_count(const Band& slots, std::size_t count, const Grid& grid) const {
  const Grid wide = grid.with_length(std::max(grid.length, count));
  Pgf content = Pgf::of(wide, slots) * arrivals_(wide);
  content.head = content.head.split_off(count);
  return content.shortened(grid.length);
}

// Such a packet waits only for the packets ahead of it. With N - 1 or more ahead, its slot is sure to end with N;
// with fewer, the batch must be large enough to get there from the content at the start of the slot.
Pgf OffPeriod::waits_at_count(const Band& slots, std::size_t count, const Pgf& service) const {
  const PgfSource ahead = [&](const Grid& grid) {
    const Grid wide = grid.with_length(std::max(grid.length, count));
    const Pgf tails = excess(arrivals_(wide));
    Pgf packets = Pgf::of(wide, slots) * tails;
    packets.head = packets.head.split_off(count - 1);
    Band fewer{std::max(slots.first, count - std::min(count, tails.head.end()))};
    double sum = 0;
    for (std::size_t n = fewer.first; n + 1 < count; ++n) {
      sum += slots[n] * tails.head[count - n - 1];
      fewer.p.push_back(sum);
    }
    packets.head.add(1, fewer);
    packets.trim();
    return packets.shortened(grid.length);
  };
  return compose(ahead, service);
}

Pgf content_at_timer(const PgfSource& arrivals, std::size_t count, std::size_t timer, const Grid& grid) {
  const Grid counted{count, lowest_floor, grid.meter};
  return given_an_arrival(arrivals, counted) * power(arrivals(counted), timer);
}

std::unique_ptr<OffPeriod> make_off_period(const PgfSource& arrivals, const Policy& policy, const Grid& grid) {
  if (policy.t == 0) return make_count_period(arrivals, 1, grid);
  const auto count = static_cast<std::size_t>(policy.n.value_or(0));
  const auto timer = static_cast<std::size_t>(policy.t.value_or(0));
  if (!policy.t) return make_count_period(arrivals, count, grid);
  if (!policy.n) return make_timer_period(arrivals, timer, std::nullopt, grid);

  // If one threshold is reached first only with a negligible probability, it is ignored, which avoids the tables of the
  // NT-policy.
  const Pgf content = content_at_timer(arrivals, count, timer, grid);
  const bool tables_fit = static_cast<double>(count) * static_cast<double>(timer) <= largest_policy_table;
  if (content.head.sum() <= grid.floor) return make_count_period(arrivals, count, grid);
  if (content.rest.c[0] <= (tables_fit ? least_factor : grid.floor))
    return make_timer_period(arrivals, timer, policy.n, grid);
  return make_count_or_timer_period(arrivals, count, timer, grid);
}

}  // namespace slotq::analytic::iid
