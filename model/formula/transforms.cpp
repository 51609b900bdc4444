#include "model/formula/transforms.hpp"

#include <boost/math/special_functions/zeta.hpp>
#include <cmath>
#include <map>

#include "model/error.hpp"
#include "model/formula/operators.hpp"
#include "model/stop.hpp"

namespace slotq::formula {
namespace {

// The series below have terms that fall at least as 0.52^n, so this many reach the precision of a double.
constexpr int series_length = 64;

// beta (a I - b S)^-1 exit, by Gaussian elimination. Where the transform converges the matrix is diagonally dominant,
// and needs no pivoting.
Number resolvent(const std::vector<double>& beta, const Matrix& s, const std::vector<double>& exit, const Number& a,
                 const Number& b) {
  const std::size_t order = beta.size();
  const auto is_zero = [](const Number& x) { return x.is_scalar() && x.value == 0.0; };
  std::vector<std::vector<Number>> rows(order, std::vector<Number>(order + 1));
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = 0; j < order; ++j)
      if (s[i][j] != 0) rows[i][j] = -b * rounded(s[i][j]);
    rows[i][i] = rows[i][i] + a;
    rows[i][order] = rounded(exit[i]);
  }
  for (std::size_t pivot = 0; pivot < order; ++pivot)
    for (std::size_t i = pivot + 1; i < order; ++i) {
      if (is_zero(rows[i][pivot])) continue;
      throw_if_stopped();
      const Number factor = rows[i][pivot] / rows[pivot][pivot];
      for (std::size_t j = pivot + 1; j <= order; ++j)
        if (!is_zero(rows[pivot][j])) rows[i][j] = rows[i][j] - factor * rows[pivot][j];
    }
  Number result;
  std::vector<Number> solution(order);
  for (std::size_t i = order; i-- > 0;) {
    Number rest = rows[i][order];
    for (std::size_t j = i + 1; j < order; ++j)
      if (!is_zero(rows[i][j])) rest = rest - rows[i][j] * solution[j];
    solution[i] = rest / rows[i][i];
    result = result + rounded(beta[i]) * solution[i];
  }
  return result;
}

// Horner's rule for the sum of coefficient(n) x^n over n below `count`.
template <class Coefficient>
Number polynomial(const Number& x, std::int64_t count, const Coefficient& coefficient_of) {
  throw_if_stopped();
  Number sum;
  for (std::int64_t n = count; n-- > 0;) sum = sum * x + rounded(coefficient_of(n));
  return sum;
}

// zeta(s - k) / k! for each k, but 0 at the pole. An inversion asks for the same few s at every node.
const std::vector<double>& zeta_coefficients(double s) {
  constexpr std::size_t most_kept = 16;
  thread_local std::map<double, std::vector<double>> kept;
  if (kept.size() > most_kept) kept.clear();
  std::vector<double>& coefficients = kept[s];
  for (auto k = static_cast<double>(coefficients.size()); k < series_length; ++k)
    coefficients.push_back(s - k == 1 ? 0 : boost::math::zeta(s - k) / std::tgamma(k + 1));
  return coefficients;
}

// Li_s(z), the sum of z^n / n^s. Near the unit circle it is expanded in u = log z (Wood, The computation of
// polylogarithms, 1992): Gamma(1 - s) (-u)^(s - 1) plus the sum of zeta(s - k) u^k / k!. For a whole s the first term
// and that with zeta(1) merge into one with log(-u).
Number polylogarithm(double s, const Number& z) {
  constexpr double fast_radius = 0.5;
  constexpr double fast_exponent = 30;  // from here on the terms fall fast enough on the unit circle too
  const double modulus = std::abs(centre(z).value);
  // The series diverges outside the unit circle, and its continuation has a cut that is too faint for an inversion to
  // see.
  if (modulus > 1 && !is_negligible(Number(modulus - 1, centre(z).error + rounding_of(1)))) return undefined();
  if (modulus <= fast_radius || s >= fast_exponent)
    return z * polynomial(z, series_length, [&](std::int64_t n) { return std::pow(static_cast<double>(n + 1), -s); });
  const Number u = logarithm(z);
  const std::vector<double>& coefficients = zeta_coefficients(s);
  const Number regular = polynomial(u, series_length, [&](std::int64_t k) { return coefficients[k]; });
  if (is_negligible(centre(u))) return regular + vanishing_like(u, s - 1);
  if (!is_whole(s)) return regular + rounded(std::tgamma(1 - s)) * power(-u, rounded(s - 1));
  double harmonic = 0;
  for (double k = 1; k < s; ++k) harmonic += 1 / k;
  return regular + power(u, s - 1) / rounded(std::tgamma(s)) * (rounded(harmonic) - logarithm(-u));
}

// (exp(x) - 1) / x, also where that cancels.
Number mean_exponential(const Number& x) {
  constexpr int terms_within_unit_disc = 20;  // 1 / 20! is below the precision of a double
  if (std::abs(centre(x).value) > 1) return (exponential(x) - 1) / x;
  return polynomial(x, terms_within_unit_disc,
                    [](std::int64_t n) { return 1 / std::tgamma(static_cast<double>(n + 2)); });
}

Number transform(const law::Deterministic& d, const Number& z) { return power(z, static_cast<double>(d.value)); }
Number transform(const law::Binomial& d, const Number& z) {
  return power(1 + rounded(d.p) * (z - 1), static_cast<double>(d.n));
}
Number transform(const law::Poisson& d, const Number& z) { return exponential(rounded(d.mean) * (z - 1)); }
Number transform(const law::Geometric& d, const Number& z) { return 1 / (1 - rounded(d.mean) * (z - 1)); }
Number transform(const law::NegativeBinomial& d, const Number& z) {
  return power(1 - rounded(d.mean / d.r) * (z - 1), rounded(-d.r));
}
Number transform(const law::Zeta& d, const Number& z) {
  return polylogarithm(d.s, z) / rounded(zeta_coefficients(d.s).front());
}
Number transform(const law::Table& d, const Number& z) {
  return polynomial(z, std::ssize(d.p), [&](std::int64_t n) { return d.p[n]; });
}
Number transform(const PhaseType& d, const Number& z) { return z * resolvent(d.beta(), d.s(), d.exit(), 1, z); }

// The geometric sum is built by doubling, since its closed form is 0/0 at z = 1.
Number transform(const law::Uniform& d, const Number& z) {
  const std::int64_t count = d.max - d.min + 1;
  Number sum;
  Number block = 1;  // the sum of the powers below `step`
  Number step = z;
  for (std::int64_t bits = count; bits > 0; bits /= 2) {
    if (bits % 2 == 1) sum = sum * step + block;
    block = block * (1 + step);
    step = step * step;
  }
  return power(z, static_cast<double>(d.min)) * sum / static_cast<double>(count);
}

Number transform(const law::Mixture& d, const Number& z) {
  Number sum;
  for (std::size_t i = 0; i < d.of.size(); ++i) sum = sum + rounded(d.weights[i]) * pgf_at(d.of[i], z);
  return sum;
}

Number transform(const FixedTime& d, const Number& s) { return exponential(-s * rounded(d.value)); }
Number transform(const UniformTime& d, const Number& s) {
  return exponential(-s * rounded(d.min)) * mean_exponential(-s * rounded(d.max - d.min));
}
Number transform(const GammaTime& d, const Number& s) { return power(1 + s / rounded(d.rate), rounded(-d.shape)); }
Number transform(const PhaseTypeTime& d, const Number& s) { return resolvent(d.beta, d.s, d.exit, s, 1); }
Number transform(const LognormalTime& /*law*/, const Number& /*s*/) {
  throw InputError("needs the transform of a lognormal law, which has no closed form. Use its mean and variance");
}

}  // namespace

Number pgf_at(const Distribution& law, const Number& z) {
  const Number unshifted = std::visit([&](const auto& family) { return transform(family, z); }, law.law());
  return law.shift() == 0 ? unshifted : power(z, static_cast<double>(law.shift())) * unshifted;
}

Number lst_at(const TimeLaw& law, const Number& s) {
  return std::visit([&](const auto& family) { return transform(family, s); }, law);
}

}  // namespace slotq::formula
