// The off period of the pure T-policy, in closed form.
#include <cmath>

#include "analytic/iid/off_period.hpp"

namespace slotq::analytic::iid {
namespace {

class TimerPeriod : public OffPeriod {
 public:
  TimerPeriod(const PgfSource& arrivals, std::size_t timer, std::optional<std::int64_t> unreached_count,
              const Grid& grid)
      : OffPeriod(arrivals, grid), timer_(timer), unreached_count_(unreached_count) {}

  [[nodiscard]] Pgf duration(const Grid& grid) const override { return Pgf::monomial(grid, timer_); }

  [[nodiscard]] Pgf final_content(const Grid& grid) const override {
    return first_batch(grid) * power(arrivals()(grid), timer_);
  }

  // (7.72) at x = 1.
  [[nodiscard]] Pgf held(const Grid& grid) const override {
    return first_batch(grid) * power_sum(arrivals()(grid), Pgf::one(grid), timer_);
  }

  [[nodiscard]] double held(double z, const std::function<double(double)>& arrivals) const override {
    const auto log_held = [&](double y) {
      const double growth = static_cast<double>(timer_) * std::log(arrivals(y));
      return growth + std::log(-std::expm1(-growth) * (1 / arrival_chance() + 1 / (arrivals(y) - 1)));
    };
    // Powers of z > 1 magnify the large contents that the ignored threshold N would have cut off. Chernoff's bound
    // shows whether those are still negligible.
    bool count_is_idle = !unreached_count_;
    // Any tilt gives a bound, so a coarse search over a wide range will do.
    constexpr double least_tilt = 1.01;
    constexpr double largest_tilt = 1e12;
    constexpr double log_margin = 30;  // those contents may have a share of exp(-30), which is 1e-13
    for (double tilt = least_tilt; !count_is_idle && tilt < largest_tilt; tilt *= tilt)
      count_is_idle =
          log_held(z * tilt) - static_cast<double>(*unreached_count_) * std::log(tilt) < log_held(z) - log_margin;
    return count_is_idle ? std::exp(log_held(z)) : std::nan("");
  }

  // A packet of the accumulating phase waits for the rest of the timer and for all earlier packets: (7.72) with
  // S(z) for z and z for x.
  [[nodiscard]] Pgf waits(OffPhase phase, const Pgf& service) const override {
    const Grid& grid = service.grid;
    const Pgf in_batch = compose(excess(arrivals()), service);
    if (phase == OffPhase::empty) return Pgf::monomial(grid, timer_, 1 / arrival_chance()) * in_batch;
    return compose([this](const Grid& outer) { return first_batch(outer); }, service) * in_batch *
           power_sum(compose(arrivals(), service), Pgf::monomial(grid, 1), timer_);
  }

  [[nodiscard]] Policy thresholds() const override { return {std::nullopt, static_cast<std::int64_t>(timer_)}; }

 private:
  std::size_t timer_;
  std::optional<std::int64_t> unreached_count_;
};

}  // namespace

std::unique_ptr<OffPeriod> make_timer_period(const PgfSource& arrivals, std::size_t timer,
                                             std::optional<std::int64_t> unreached_count, const Grid& grid) {
  return std::make_unique<TimerPeriod>(arrivals, timer, unreached_count, grid);
}

}  // namespace slotq::analytic::iid
