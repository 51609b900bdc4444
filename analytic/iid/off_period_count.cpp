// The off period of the pure N-policy, by a renewal recursion. The content rises by one batch at a time, after
// geometric gaps.
#include <algorithm>
#include <deque>

#include "analytic/iid/off_period.hpp"

namespace slotq::analytic::iid {
namespace {

class CountPeriod : public OffPeriod {
 public:
  CountPeriod(const PgfSource& arrivals, std::size_t count, const Grid& grid)
      : OffPeriod(arrivals, grid), count_(count) {
    const Pgf batch = first_batch(grid.with_length(count));
    batch_ = batch.head;
    batch_tails_ = excess(batch).head;
    grid.meter->allocate(static_cast<double>(count));
    grid.meter->spend(2 * static_cast<double>(count) * static_cast<double>(batch_.p.size()));
    slots_ = empty_slots();
    for (std::size_t n = 1; n < count; ++n) {
      throw_if_stopped();
      double sum = 0;
      for (std::size_t k = batch_.first; k < std::min(batch_.end(), n + 1); ++k) sum += batch_[k] * slots_.p[n - k];
      slots_.p.push_back(sum);
    }
  }

  [[nodiscard]] Pgf duration(const Grid& grid) const override {
    return Pgf::monomial(grid, 0, batch_tails_[count_ - 1]) +
           until_count(grid, [&](std::size_t content) { return Pgf::monomial(grid, 0, batch_[content]); });
  }

  [[nodiscard]] Pgf final_content(const Grid& grid) const override { return content_at_count(slots_, count_, grid); }

  [[nodiscard]] Pgf held(const Grid& grid) const override { return Pgf::of(grid, slots_in(OffPhase::accumulating)); }

  [[nodiscard]] double held(double z, const std::function<double(double)>& /*arrivals*/) const override {
    return slots_in(OffPhase::accumulating).at(z);
  }

  [[nodiscard]] Pgf waits(OffPhase phase, const Pgf& service) const override {
    const Grid& grid = service.grid;
    const Band slots = slots_in(phase);
    std::deque<Pgf> services;  // S(z)^(m-1), S(z)^(m-2), ...
    // The packets whose slot ends with m present; one with i ahead of it came in a slot that began with at most i.
    const auto joining = [&](std::size_t m) {
      Pgf packets{grid};
      if (m >= slots.end() + batch_.end()) return packets;
      services.push_front(services.empty() ? Pgf::one(grid) : services.front() * service);
      if (services.size() >= batch_.end()) services.pop_back();
      double batches = 0;
      for (std::size_t k = services.size(); k > 0; --k) {
        batches += slots[m - k] * arrival_chance() * batch_[k];
        packets.add(batches, services[k - 1]);
      }
      return packets;
    };
    return until_count(grid, joining) + waits_at_count(slots, count_, service);
  }

  [[nodiscard]] Policy thresholds() const override { return {static_cast<std::int64_t>(count_), std::nullopt}; }

 private:
  [[nodiscard]] Band slots_in(OffPhase phase) const {
    return phase == OffPhase::empty ? empty_slots() : Band(slots_).split_off(1);
  }

  // The sum over the contents m < N of joining(m) times the pgf of the slots from content m to the count.
  template <class Joining>
  [[nodiscard]] Pgf until_count(const Grid& grid, Joining joining) const {
    Pgf reached{grid};
    if (batch_.empty()) return reached;
    constexpr double least_cost_of_a_term = 200;  // in multiply-adds; a hopeless sum is declined before it starts
    grid.meter->require(least_cost_of_a_term * static_cast<double>(count_) * static_cast<double>(batch_.end() + 2));
    std::deque<Pgf> leaving;  // at the next batch, from the contents m - 1, m - 2, ...
    for (std::size_t m = 1; m < count_; ++m) {
      Pgf arriving = joining(m);
      for (std::size_t k = batch_.first; k <= leaving.size(); ++k) arriving.add(batch_[k], leaving[k - 1]);
      leaving.push_front(plus_geometric(arriving, arrival_chance()));
      reached.add(batch_tails_[count_ - m - 1], leaving.front());
      if (leaving.size() >= batch_.end()) leaving.pop_back();
    }
    return reached;
  }

  std::size_t count_;
  Band batch_;  // the size of a batch that is not empty, listed below N
  Band batch_tails_;
  Band slots_;  // the mean number of slots that begin with each content
};

}  // namespace

std::unique_ptr<OffPeriod> make_count_period(const PgfSource& arrivals, std::size_t count, const Grid& grid) {
  return std::make_unique<CountPeriod>(arrivals, count, grid);
}

}  // namespace slotq::analytic::iid
