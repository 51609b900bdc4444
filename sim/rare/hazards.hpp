#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "model/distribution.hpp"

// Durations that are drawn slot by slot, from their hazard rates: sessions, renewal gaps, and the services of several
// servers. Their future is never drawn in advance. So copies of a path diverge at once, and a likelihood ratio covers
// only the slots that have passed. The age of a duration is the number of slots that it has already outlasted.
namespace slotq::sim {

// The hazard rates of a law that is tilted by a factor on each slot.
class Hazards {
 public:
  struct Age {
    double ends;                      // the tilted chance of ending in this slot
    std::array<double, 2> log_ratio;  // of going on, and of ending
  };

  Hazards(const Distribution& length, double factor);

  [[nodiscard]] Age at(std::int64_t age) const { return age < std::ssize(ages_) ? ages_[age] : past_the_table(age); }

 private:
  [[nodiscard]] Age past_the_table(std::int64_t age) const;

  Distribution length_;
  std::vector<Age> ages_;
  bool last_age_holds_ = false;  // whether the table's last entry holds for all later ages
};

// By age, log E[factor^(the slots that are left)].
class RemainingValue {
 public:
  RemainingValue(const Distribution& length, double factor);

  [[nodiscard]] double at(std::int64_t age) const { return by_age_[std::min(age, std::ssize(by_age_) - 1)]; }

 private:
  std::vector<double> by_age_;
};

}  // namespace slotq::sim
