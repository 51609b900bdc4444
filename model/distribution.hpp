#pragma once

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "model/phase_type.hpp"

namespace slotq {

class Distribution;

// The families, before the shift. A Bernoulli law is a Binomial with n = 1.
namespace law {
struct Deterministic {
  std::int64_t value;
};
struct Binomial {
  std::int64_t n;
  double p;
};
struct Poisson {
  double mean;
};
struct Geometric {  // on 0, 1, ...
  double mean;
};
struct NegativeBinomial {  // on 0, 1, ...; r need not be whole
  double r;
  double mean;
};
struct Uniform {
  std::int64_t min;
  std::int64_t max;
};
struct Zeta {  // P(n) = n^-s / zeta(s) on 1, 2, ...
  double s;
};
struct Table {  // p[n] = P(n), summing to 1
  std::vector<double> p;
};
struct Mixture {  // positive weights, summing to 1
  std::vector<double> weights;
  std::vector<Distribution> of;
};
}  // namespace law

// A law on the non-negative integers: one of the families plus a shift. Every member describes the shifted
// variable X. Small probabilities keep their relative accuracy; a moment that diverges is infinity.
class Distribution {
 public:
  using Law = std::variant<law::Deterministic, law::Binomial, law::Poisson, law::Geometric, law::NegativeBinomial,
                           law::Uniform, law::Zeta, law::Table, law::Mixture, PhaseType>;

  // A family with a single possible value (a Poisson mean of 0, say) is stored as Deterministic.
  explicit Distribution(Law law, std::int64_t shift = 0);
  static Distribution constant(std::int64_t value) { return Distribution(law::Deterministic{value}); }

  [[nodiscard]] const Law& law() const { return law_; }
  [[nodiscard]] std::int64_t shift() const { return shift_; }

  [[nodiscard]] std::int64_t min() const { return min_; }
  [[nodiscard]] std::optional<std::int64_t> max() const { return max_; }  // none if unbounded
  [[nodiscard]] bool is_constant() const { return max() == min(); }

  // The greatest common divisor of its values.
  [[nodiscard]] std::int64_t period() const;

  [[nodiscard]] double pmf(std::int64_t n) const;
  [[nodiscard]] double tail(std::int64_t n) const;  // P(X > n), never formed as 1 - cdf
  // The least n with P(X > n) <= probability, or 2^62 if there is none below that.
  [[nodiscard]] std::int64_t upper_quantile(double probability) const;

  // E[X ... (X-k+1)], the k-th derivative of the pgf at 1.
  [[nodiscard]] double factorial_moment(int k) const;
  [[nodiscard]] double mean() const { return factorial_moment(1); }
  [[nodiscard]] double variance() const;

  // E[z^X] and its derivative for real z >= 0; infinity where the series diverges.
  [[nodiscard]] double pgf(double z) const;
  [[nodiscard]] double pgf_derivative(double z) const;
  [[nodiscard]] double radius() const;  // of the pgf's convergence; infinity if it is entire

  // The least s of the zeta laws in it, so that P(n) falls like n^-s; none if the tail is light.
  [[nodiscard]] std::optional<double> power_law_exponent() const;

 private:
  Law law_;
  std::int64_t shift_;
  std::int64_t min_ = 0;
  std::optional<std::int64_t> max_;
};

}  // namespace slotq
