#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "sim/rare/path_inputs.hpp"

namespace slotq::sim {

// A defensive mixture (Hesterberg, "Weighted average importance sampling and defensive mixture distributions") over the
// times at which the tilt is switched off.
//
// A tilted path crosses a high level while its sources are still very active. A true path that gets so high usually
// peaks there, because its sources have calmed down. If those two kinds of state differ much, the tilt hardly ever
// produces the paths that matter. So each copy draws a whole number below `thresholds`, and returns to the true laws
// once its log-ratio has reached that number. Its likelihood ratio is taken against the mixture of all these choices.
class SwitchOff {
 public:
  SwitchOff(std::int64_t thresholds, Pcg& random) : thresholds_(thresholds), own_(uniform_below(random, thresholds)) {}

  // To be called between slots, with the log-ratio that a strategy would have if it never went off.
  void update(std::size_t strategy, double log_ratio) {
    Passed& passed = passed_[strategy];
    for (; passed.count < thresholds_ && log_ratio >= static_cast<double>(passed.count); ++passed.count)
      passed.ratios += std::exp(log_ratio);
  }

  [[nodiscard]] bool is_off(std::size_t strategy) const { return passed_[strategy].count > own_; }

  // The strategy's likelihood ratio, averaged over the thresholds.
  [[nodiscard]] double ratio(std::size_t strategy, double log_ratio) const {
    const Passed& passed = passed_[strategy];
    const auto still_on = static_cast<double>(thresholds_ - passed.count);
    return (passed.ratios + still_on * std::exp(log_ratio)) / static_cast<double>(thresholds_);
  }

 private:
  // The thresholds that have been reached, and the sum of the ratios at those moments.
  struct Passed {
    std::int64_t count = 0;
    double ratios = 0;
  };

  std::int64_t thresholds_;
  std::int64_t own_;
  std::array<Passed, PathInputs::most_tilts> passed_{};
};

}  // namespace slotq::sim
