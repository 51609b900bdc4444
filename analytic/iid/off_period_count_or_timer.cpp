// The off period of the NT-policy, by the recursion of (7.13) with batches: q[n][t] is the chance that the t-th
// accumulating slot is reached and begins with n packets.
#include <algorithm>
#include <limits>
#include <vector>

#include "analytic/iid/off_period.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::iid {
namespace {

using Table = std::vector<std::vector<double>>;  // by content, then by slots

// Products of smaller numbers would be subnormal, and slow.
double flushed(double probability) { return probability < least_factor ? 0 : probability; }

// From content m at the end of a slot, if there were no timer: reached[m][r] is the chance that the count is
// reached just r slots later, and pending[m][r] that this takes at least r.
struct CountPassages {
  Table reached;
  Table pending;
};

// Adds the services of the packets ahead to the slots until the server goes on, which are given by their number.
Pgf with_services(const std::vector<Band>& until_on, const Pgf& service) {
  Pgf sum{service.grid};
  for (std::size_t ahead = until_on.size(); ahead-- > 0;) sum = sum * service + Pgf::of(service.grid, until_on[ahead]);
  return sum;
}

class CountOrTimerPeriod : public OffPeriod {
 public:
  CountOrTimerPeriod(const PgfSource& arrivals, std::size_t count, std::size_t timer, const Grid& grid)
      : OffPeriod(arrivals, grid), count_(count), timer_(timer) {
    const Pgf listed = arrivals(grid.with_length(count));
    batch_ = listed.head;
    batch_tails_ = listed.tails(count);
    if (static_cast<double>(count) * static_cast<double>(timer) <= largest_policy_table) {
      visits_.assign(count, std::vector<double>(timer + 1));
      visits_[0][0] = 1 / arrival_chance();
    }
    accumulate(*grid.meter);
    if (!visits_.empty()) tabulate_waits(*grid.meter);
  }

  [[nodiscard]] Pgf duration(const Grid& grid) const override { return Pgf::of(grid, duration_); }

  [[nodiscard]] Pgf final_content(const Grid& grid) const override {
    Band slots = empty_slots();
    slots.add(1, held_);
    return content_at_count(slots, count_, grid) + Pgf::of(grid, timed_out_);
  }

  [[nodiscard]] Pgf held(const Grid& grid) const override { return Pgf::of(grid, held_); }

  [[nodiscard]] double held(double z, const std::function<double(double)>& /*arrivals*/) const override {
    // What underflowed on the way must not matter after it is multiplied by a power of z.
    const double value = held_.at(z);
    constexpr double most_underflowed = 1e-250;  // a bound on the sum of all that accumulate() drops
    constexpr double tolerance = 1e-12;
    return Band{count_, {most_underflowed}}.at(z) < tolerance * value ? value
                                                                      : std::numeric_limits<double>::quiet_NaN();
  }

  [[nodiscard]] Pgf waits(OffPhase phase, const Pgf& service) const override {
    if (until_on_empty_.empty()) throw OutOfWork();
    const bool is_empty = phase == OffPhase::empty;
    return with_services(is_empty ? until_on_empty_ : until_on_accumulating_, service) +
           waits_at_count(is_empty ? empty_slots() : held_, count_, service);
  }

  [[nodiscard]] Pgf waits_ending_with(Trigger trigger, const Pgf& service) const override {
    if (until_on_empty_.empty()) throw OutOfWork();
    service.grid.meter->spend(cost_of_tables());
    const Pgf below_count = with_services(slots_until_on(1, count_, count_passages(), trigger), service);
    return trigger == Trigger::count ? below_count + waits_at_count(held_, count_, service) : below_count;
  }

  [[nodiscard]] Policy thresholds() const override {
    return {static_cast<std::int64_t>(count_), static_cast<std::int64_t>(timer_)};
  }

 private:
  // In extended precision, as the variance of the cycle is a small difference of sums over T slots.
  void accumulate(WorkMeter& meter) {
    constexpr long double underflow = 1e-280L;  // the results are stored as doubles
    meter.allocate(6 * static_cast<double>(count_) + static_cast<double>(timer_));
    std::vector<long double> batch(batch_.end());
    long double mass = batch_tails_.back();
    for (std::size_t k = 0; k < batch.size(); ++k) mass += batch_[k];
    for (std::size_t k = 0; k < batch.size(); ++k) batch[k] = batch_[k] / mass;

    std::vector<long double> q(count_);
    std::vector<long double> held(count_);
    for (std::size_t n = 1; n < count_; ++n) q[n] = batch_[n] / static_cast<long double>(arrival_chance());
    duration_.p.assign(timer_ + 1, 0);
    duration_.p[0] = batch_tails_.back() / arrival_chance();
    std::size_t low = 1;
    std::size_t high = batch.size();
    for (std::size_t t = 1; t <= timer_ && low < high; ++t) {
      meter.spend(3 * static_cast<double>((high - low) * (batch.size() + 3)));
      long double ending = 0;
      for (std::size_t n = low; n < high; ++n) {
        held[n] += q[n];
        ending += t < timer_ ? q[n] * batch_tails_[count_ - n - 1] : q[n];
        if (!visits_.empty()) visits_[n][t] = flushed(static_cast<double>(q[n]));
      }
      duration_.p[t] = static_cast<double>(ending);
      high = std::min(count_, high + batch.size() - 1);
      for (std::size_t n = high; n-- > low;) {
        throw_if_stopped();
        long double sum = 0;
        for (std::size_t k = 0; k < std::min(batch.size(), n - low + 1); ++k) sum += batch[k] * q[n - k];
        q[n] = sum;
      }
      while (low < high && q[low] < underflow) {
        q[low] = 0;
        ++low;
      }
      while (low < high && q[high - 1] < underflow) {
        --high;
        q[high] = 0;
      }
    }
    held_.p.assign(held.begin(), held.end());
    timed_out_.p.assign(q.begin(), q.end());
  }

  [[nodiscard]] double cost_of_tables() const {
    return 5 * static_cast<double>(count_ * timer_) * static_cast<double>(batch_.end() + 2);
  }

  void tabulate_waits(WorkMeter& meter) {
    if (cost_of_tables() > meter.left()) return;
    meter.spend(cost_of_tables());
    const CountPassages passages = count_passages();
    until_on_empty_ = slots_until_on(0, 1, passages, std::nullopt);
    until_on_accumulating_ = slots_until_on(1, count_, passages, std::nullopt);
  }

  // For r up to T + 1.
  [[nodiscard]] CountPassages count_passages() const {
    Table reached(count_, std::vector<double>(timer_ + 2));
    Table pending = reached;
    for (std::size_t m = count_ - 1; m > 0; --m) {
      for (std::size_t k = 1; k < std::min(batch_.end(), count_ - m); ++k) {
        throw_if_stopped();
        const double chance = batch_[k];
        for (std::size_t r = 1; r <= timer_; ++r) {
          reached[m][r + 1] += chance * reached[m + k][r];
          pending[m][r + 1] += chance * pending[m + k][r];
        }
      }
      reached[m][1] = batch_tails_[count_ - m - 1];
      pending[m][0] = 1;
      pending[m][1] = 1;
      for (std::size_t r = 1; r <= timer_; ++r) {
        reached[m][r + 1] = flushed(reached[m][r + 1] + batch_[0] * reached[m][r]);
        pending[m][r + 1] = flushed(pending[m][r + 1] + batch_[0] * pending[m][r]);
      }
    }
    return {std::move(reached), std::move(pending)};
  }

  // By the number of packets ahead of it, the slots that a packet spends until the server goes on, for packets
  // whose slot begins with a content in [from, to) and ends below N. This is Phi_1^(N', T') of (7.80), summed over
  // the age of the slot first, which brings the cost from N T^2 down to N T.
  [[nodiscard]] std::vector<Band> slots_until_on(std::size_t from, std::size_t to, const CountPassages& passages,
                                                 std::optional<Trigger> only) const {
    const double by_count = only == Trigger::timer ? 0 : 1;
    const double by_timer = only == Trigger::count ? 0 : 1;
    std::vector<Band> by_ahead(count_);
    for (std::size_t n = from; n < to; ++n) {
      const std::vector<double>& q = visits_[n];
      std::vector<double> earlier(timer_ + 1);  // the visits with at least r slots left on the timer
      earlier[timer_] = q[0];
      for (std::size_t r = timer_; r-- > 0;) earlier[r] = earlier[r + 1] + q[timer_ - r];
      Band slots{0, std::vector<double>(timer_ + 1)};
      for (std::size_t m = std::min(count_, n + batch_.end()) - 1; m > n; --m) {
        throw_if_stopped();
        const double chance = batch_[m - n];
        const std::vector<double>& reached = passages.reached[m];
        const std::vector<double>& pending = passages.pending[m];
        for (std::size_t r = 0; r <= timer_; ++r)
          slots.p[r] += chance * (by_count * reached[r] * earlier[r] + by_timer * pending[r + 1] * q[timer_ - r]);
        by_ahead[m - 1].add(1, slots);
      }
    }
    constexpr double negligible = 1e-200;  // below any tail that is listed
    for (Band& slots : by_ahead) {
      slots.trim_back(negligible);
      slots.trim_front(negligible);
    }
    return by_ahead;
  }

  std::size_t count_;
  std::size_t timer_;
  Band batch_;
  std::vector<double> batch_tails_;
  Table visits_;  // q; empty if too large
  Band duration_;
  Band held_;
  Band timed_out_;  // the final contents below N
  std::vector<Band> until_on_empty_;
  std::vector<Band> until_on_accumulating_;
};

}  // namespace

std::unique_ptr<OffPeriod> make_count_or_timer_period(const PgfSource& arrivals, std::size_t count, std::size_t timer,
                                                      const Grid& grid) {
  return std::make_unique<CountOrTimerPeriod>(arrivals, count, timer, grid);
}

}  // namespace slotq::analytic::iid
