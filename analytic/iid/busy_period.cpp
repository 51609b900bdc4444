#include "analytic/iid/busy_period.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "analytic/underflow.hpp"

namespace slotq::analytic::iid {

Taylor unit_busy_period(const Taylor& slot_work, double idle) {
  const long double mean = 1.0L / idle;
  return {{1, mean, (slot_work.c[1] * mean + slot_work.c[2] * mean * mean) / idle, 0}};
}

BusyPeriod::BusyPeriod(const Pgf& slot_work) : grid_(slot_work.grid), doubled_{slot_work}, ended_(grid_.length) {}

void BusyPeriod::begin(const Pgf& work) {
  Band done = work.head;
  unfinished_.add(1, done.split_off(1));
  too_late_ += work.rest.c[0];
  if (now_ < grid_.length)
    ended_[now_] += done.sum();
  else
    too_late_ += done.sum();
}

void BusyPeriod::advance(std::size_t slots) {
  while (slots > 0) {
    const auto level = static_cast<std::size_t>(std::bit_width(slots) - 1);
    unfinished_ = advance_by_doubling(std::move(unfinished_), level, now_);
    now_ += std::size_t{1} << level;
    slots -= std::size_t{1} << level;
  }
}

Pgf BusyPeriod::finish() {
  if (now_ + 1 < grid_.length) advance(grid_.length - 1 - now_);
  Pgf times{grid_, {0, std::move(ended_)}, Taylor::constant(too_late_ + unfinished_.sum())};
  times.trim();
  return times;
}

// Divide and conquer. Work above 2^level cannot finish within 2^level slots, so it is advanced by a single convolution.
// Only the work below that is advanced recursively, in two halves. The work of k slots has a spread of the order of
// sqrt(k), so n slots cost about n^1.5 operations instead of n^2.
Band BusyPeriod::advance_by_doubling(Band work, std::size_t level, std::size_t start) {
  if (work.sum() <= std::min(grid_.floor, least_factor)) return {};
  if (level == 0) return after_slots(work, 0, start);
  const std::size_t slots = std::size_t{1} << level;
  Band result = after_slots(work.split_off(slots + 1), level, start);
  result.add(1,
             advance_by_doubling(advance_by_doubling(std::move(work), level - 1, start), level - 1, start + slots / 2));
  return result;
}

// None of this work can end before the last of the 2^level slots.
Band BusyPeriod::after_slots(const Band& work, std::size_t level, std::size_t start) {
  if (work.empty()) return {};
  while (doubled_.size() <= level) doubled_.push_back(doubled_.back() * doubled_.back());
  const std::size_t slots = std::size_t{1} << level;
  const Pgf& brought = doubled_[level];
  const double mass = work.sum();
  constexpr double overhead = 400;  // in multiply-adds, so that many short convolutions also count as work
  grid_.meter->spend(overhead);

  Band total = convolve(work, brought.head, 2 * grid_.length, *grid_.meter);
  too_late_ += mass * brought.rest.c[0] + total.split_off(grid_.length - start).sum();
  Band left = total.split_off(slots + 1);
  if (!total.empty()) ended_[start + slots] += total.sum();
  if (left.empty()) return {};
  left.first -= slots;
  left.trim_back(grid_.floor * mass);
  left.trim_front(std::min(grid_.floor, front_floor) * mass);
  return left;
}

Pgf busy_period(const Pgf& initial_work, const Pgf& slot_work, double idle) {
  const Grid& grid = initial_work.grid;
  if (grid.length == 0) return {grid, {}, compose(initial_work.rest, unit_busy_period(slot_work.rest, idle))};
  BusyPeriod period(slot_work);
  period.begin(initial_work);
  return period.finish();
}

}  // namespace slotq::analytic::iid
