#pragma once

#include <fmt/core.h>

#include <cmath>
#include <string>

#include "tests/analytic/exact_case.hpp"

namespace slotq::testing::iid {

// The solution of a model, given as the text between its outer braces.
class Solved {
 public:
  explicit Solved(const std::string& parts, const analytic::SolveOptions& options = {})
      : solution(analytic::solve(read_model("{" + parts + "}"), options)) {}

  [[nodiscard]] bool has(const std::string& metric) const { return solution.metrics.contains(metric); }
  [[nodiscard]] double operator[](const std::string& metric) const {
    INFO(metric);
    REQUIRE(has(metric));
    return solution.metrics.at(metric).value;
  }
  [[nodiscard]] const analytic::ExactDistribution& law(const std::string& quantity) const {
    INFO(quantity);
    REQUIRE(solution.distributions.contains(quantity));
    return solution.distributions.at(quantity);
  }
  [[nodiscard]] double pgf(const std::string& quantity, long double z) const {
    const std::vector<double>& pmf = law(quantity).pmf;
    long double sum = 0;
    for (auto p = pmf.rbegin(); p != pmf.rend(); ++p) sum = sum * z + *p;
    return static_cast<double>(sum);
  }
  [[nodiscard]] bool notes(const std::string& words) const {
    return std::any_of(solution.notes.begin(), solution.notes.end(),
                       [&](const std::string& note) { return note.find(words) != std::string::npos; });
  }

  // The moments come from series at z = 1 and the lists from recursions, so each checks the other.
  void check_lists_against_moments() const {
    for (const auto& entry : solution.distributions) {
      INFO(entry.first);
      const std::vector<double>& pmf = entry.second.pmf;
      REQUIRE_FALSE(entry.second.truncated);
      long double mean = 0;
      long double variance = 0;
      for (std::size_t n = 0; n < pmf.size(); ++n) mean += static_cast<long double>(n) * pmf[n];
      for (std::size_t n = 0; n < pmf.size(); ++n) variance += std::pow(static_cast<long double>(n) - mean, 2) * pmf[n];
      CHECK(pgf(entry.first, 1) == within(1e-10, 1));
      CHECK(static_cast<double>(mean) == within(1e-9, (*this)[entry.first + ".mean"]));
      CHECK(static_cast<double>(variance) ==
            doctest::Approx((*this)[entry.first + ".variance"]).epsilon(1e-9).scale(1e-9));
    }
  }

  analytic::Solution solution;
};

inline std::string poisson(double mean, int shift = 0) {
  return fmt::format(R"({{"type": "poisson", "mean": {}, "shift": {}}})", mean, shift);
}
inline std::string geometric(double mean, int shift = 0) {
  return fmt::format(R"({{"type": "geometric", "mean": {}, "shift": {}}})", mean, shift);
}
inline std::string bernoulli(double p) { return fmt::format(R"({{"type": "bernoulli", "p": {}}})", p); }

inline std::string one_class(const std::string& count, const std::string& service) {
  return fmt::format(R"("arrivals": {{"type": "iid", "count": {}}}, "service": {})", count, service);
}
inline std::string marked(const std::string& total, double high_share, const std::string& service) {
  return fmt::format(R"("arrivals": {{"type": "two_class", "total": {}, "high_share": {}}}, "service": {})", total,
                     high_share, service);
}

// Further parts, each with its leading comma.
inline std::string reservations(int count) {
  return fmt::format(R"(, "discipline": {{"type": "reservation", "count": {}}})", count);
}
inline std::string priority() { return R"(, "discipline": {"type": "priority"})"; }
inline std::string capacity(int most) { return fmt::format(R"(, "capacity": {})", most); }
inline std::string policy(int count, int timer) {
  return fmt::format(R"(, "policy": {{"N": {}, "T": {}}})", count, timer);
}

}  // namespace slotq::testing::iid
