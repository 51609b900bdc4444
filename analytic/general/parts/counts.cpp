#include "analytic/general/parts/counts.hpp"

#include <cmath>
#include <limits>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::general {
namespace {

// A law whose values are at most this is not truncated. That would save little, and a tiny loss would then need a
// second solution.
constexpr std::int64_t largest_uncut_value = 64;

// A variance of the queue rests on the third moment of a law. A tail that is rare but long may carry some of that.
bool keeps_third_moment(const Distribution& law, std::int64_t last) {
  constexpr double tolerance = 1e-10;
  long double kept = 0;
  for (std::int64_t n = 0; n < last; ++n) kept += law.tail(n) * (3.0L * n * (n + 1) + 1);
  const double whole = law.factorial_moment(3) + 3 * law.factorial_moment(2) + law.mean();
  return kept >= (1 - tolerance) * whole;
}

}  // namespace

int last_value(const Distribution& law, Budget& budget) {
  constexpr double price_of_a_value = 4000;   // special functions give its probability and its tail
  constexpr double largest_value = 1e6;       // sums of many such counts still fit the levels
  constexpr double longest_power_law = 2000;  // the queue inherits such a tail, and its levels must cover that too
  const bool is_short = law.max() && *law.max() <= largest_uncut_value;
  const std::int64_t last = is_short ? *law.max() : law.upper_quantile(budget.negligible() * law.tail(0));
  const auto values = static_cast<double>(last);
  constexpr const char* too_long = "a law has too long a tail for the general solver to cut off";
  if (values > longest_power_law && law.power_law_exponent()) throw OutOfReach(too_long);
  if (values > largest_value) throw TooLarge(values, HUGE_VAL);
  budget.expect(values, price_of_a_value * values);
  budget.spend(price_of_a_value * values);
  if (last == law.max()) return static_cast<int>(last);
  if (!keeps_third_moment(law, last)) throw OutOfReach(too_long);
  budget.record_cut(law.tail(last));
  return static_cast<int>(last);
}

Band listed_law(const Distribution& law, Budget& budget) {
  const int last = last_value(law, budget);
  Band listed{static_cast<std::size_t>(law.min())};
  for (std::int64_t n = law.min(); n < last; ++n) listed.p.push_back(law.pmf(n));
  listed.p.push_back(law.tail(last - 1));
  return listed;
}

Band sum_of(const Band& a, const Band& b, Budget& budget) {
  constexpr std::size_t largest_sum = 100'000'000;  // it still fits the levels
  Band sum = convolve(a, b, std::numeric_limits<std::size_t>::max(), budget.meter());
  if (sum.end() > largest_sum) throw TooLarge(static_cast<double>(sum.end()), HUGE_VAL);
  if (sum.end() <= largest_uncut_value + 1) return sum;
  const std::size_t full_length = sum.p.size();
  sum.trim_back(budget.negligible() * sum.sum(1));
  if (sum.p.size() < full_length) budget.record_cut(budget.negligible());
  return sum;
}

std::vector<double> binomial_chances(int n, double success, double failure) {
  std::vector<double> chances(n + 1);
  if (success == 0 || failure == 0) {
    chances[success == 0 ? 0 : n] = 1;
    return chances;
  }
  const long double log_odds = std::log(static_cast<long double>(success) / failure);
  long double log_chance = n * std::log(failure / (static_cast<long double>(success) + failure));
  for (int k = 0; k < n; ++k) {
    chances[k] = static_cast<double>(std::exp(log_chance));
    log_chance += log_odds + std::log(static_cast<long double>(n - k) / (k + 1));
  }
  chances[n] = static_cast<double>(std::exp(log_chance));
  return chances;
}

}  // namespace slotq::analytic::general
