#include "sim/rare/hazards.hpp"

#include <cmath>

#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {
namespace {

// For each n from 1 to `last`, P(X = n) and P(X > n), each over P(X >= n).
std::vector<std::array<double, 2>> hazards(const Distribution& law, std::int64_t last) {
  std::vector<std::array<double, 2>> all(last);
  double later = law.tail(last);
  for (std::int64_t n = last; n > 0; --n) {
    const double here = law.pmf(n);
    all[n - 1] = {here / (here + later), later / (here + later)};
    later += here;
  }
  return all;
}

}  // namespace

Hazards::Hazards(const Distribution& length, double factor) : length_(length) {
  // Past the table the true hazards are used, so its length affects only the variance.
  constexpr std::int64_t most_ages = 1 << 16;
  constexpr double least_true_tail = 1e-250;   // the hazards are quotients of tails, which must not underflow
  constexpr double least_tilted_tail = 1e-60;  // no tilted path gets this far
  const Distribution tilted_length = tilted(length, factor);
  last_age_holds_ = std::holds_alternative<law::Geometric>(length.law()) && length.min() <= most_ages;
  const std::int64_t last = last_age_holds_ ? length.min()
                                            : std::min({most_ages, length.upper_quantile(least_true_tail),
                                                        tilted_length.upper_quantile(least_tilted_tail)});
  const auto true_hazards = hazards(length, last);
  const auto tilted_hazards = hazards(tilted_length, last);
  const auto log_ratio = [](double tilted_chance, double chance) {
    return chance > 0 ? std::log(tilted_chance / chance) : 0;
  };
  for (std::int64_t age = 0; age < last; ++age) {
    const auto [ends, goes_on] = tilted_hazards[age];
    ages_.push_back({ends, {log_ratio(goes_on, true_hazards[age][1]), log_ratio(ends, true_hazards[age][0])}});
  }
}

Hazards::Age Hazards::past_the_table(std::int64_t age) const {
  if (last_age_holds_) return ages_.back();
  const double reached = length_.tail(age);
  return {reached > 0 ? length_.pmf(age + 1) / reached : 1, {}};
}

RemainingValue::RemainingValue(const Distribution& length, double factor) {
  constexpr double negligible_tail = 1e-200;   // far below the least probability that can be asked for
  constexpr std::int64_t oldest_age = 20'000;  // bounds the table
  constexpr double largest_value = 1e100;      // keeps the logarithm finite where the expectation diverges or vanishes
  by_age_.resize(std::clamp<std::int64_t>(length.upper_quantile(negligible_tail), 1, oldest_age));
  double later = 1;
  for (std::int64_t age = std::ssize(by_age_) - 1; age >= 0; --age) {
    const double goes_on = length.tail(age) > 0 ? length.tail(age + 1) / length.tail(age) : 0;
    later = std::clamp(factor * (1 - goes_on + goes_on * later), 1 / largest_value, largest_value);
    by_age_[age] = std::log(later);
  }
}

}  // namespace slotq::sim
