#pragma once

#include <optional>
#include <vector>

#include "model/time_law.hpp"
#include "sim/continuous/jump_chain.hpp"

namespace slotq::sim {

// The work of one phase of a phase-type time, where an exponential draw takes 1.
inline constexpr double cost_of_phase = 3;

// Draws from a TimeLaw. It never changes, so threads share it.
class TimeSampler {
 public:
  explicit TimeSampler(TimeLaw law);

  [[nodiscard]] double draw(Pcg& random) const {
    return exponential_mean_ > 0 ? exponential_mean_ * unit_exponential(random) : draw_other(random);
  }

  // The mean work of a draw, where an exponential one takes 1.
  [[nodiscard]] double cost() const { return cost_; }

 private:
  [[nodiscard]] double draw_other(Pcg& random) const;

  TimeLaw law_;
  double exponential_mean_ = 0;  // 0 for any other law
  double cost_ = 1;
  std::optional<Choice> first_phase_;
  std::vector<JumpState> phases_;  // the outcome after the last phase is absorption
};

}  // namespace slotq::sim
