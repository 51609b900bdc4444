#include "model/distribution.hpp"

#include <algorithm>
#include <boost/math/special_functions/bernoulli.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/log1p.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

// Each family has the same set of functions here, for the variable before its shift.
#include "model/stop.hpp"

namespace slotq {
namespace {

using Value = std::int64_t;
using Bound = std::optional<Value>;
constexpr double infinity = std::numeric_limits<double>::infinity();

// Far out in a tail the gamma function overflows on the way to a probability that is simply 0.
using Quiet = boost::math::policies::policy<boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

double real(Value n) { return static_cast<double>(n); }

double falling(double x, int k) {
  double product = 1;
  for (int i = 0; i < k; ++i) product *= x - i;
  return product;
}

// d/dz of z^n, which is 0 for n = 0 also at z = 0.
double power_slope(double z, Value n) { return n == 0 ? 0 : real(n) * std::pow(z, real(n - 1)); }

struct Support {
  Value min;
  Bound max;
};

// Deterministic.
Support support(const law::Deterministic& d) { return {d.value, d.value}; }
double pmf_of(const law::Deterministic& /*d*/, Value /*n*/) { return 1; }
double tail_of(const law::Deterministic& /*d*/, Value /*n*/) { return 0; }
double moment_of(const law::Deterministic& d, int k) { return falling(real(d.value), k); }
double variance_of(const law::Deterministic& /*d*/) { return 0; }
double pgf_of(const law::Deterministic& d, double z) { return std::pow(z, real(d.value)); }
double slope_of(const law::Deterministic& d, double z) { return power_slope(z, d.value); }

// Binomial.
Support support(const law::Binomial& d) { return {0, d.n}; }
double pmf_of(const law::Binomial& d, Value n) {
  if (n == 0) return std::exp(real(d.n) * std::log1p(-d.p));
  if (n == d.n) return std::pow(d.p, real(n));
  return boost::math::ibeta_derivative(real(n + 1), real(d.n - n + 1), d.p, Quiet()) / real(d.n + 1);
}
double tail_of(const law::Binomial& d, Value n) { return boost::math::ibeta(real(n + 1), real(d.n - n), d.p, Quiet()); }
double moment_of(const law::Binomial& d, int k) { return falling(real(d.n), k) * std::pow(d.p, k); }
double variance_of(const law::Binomial& d) { return real(d.n) * d.p * (1 - d.p); }
double pgf_of(const law::Binomial& d, double z) {
  return d.n == 0 ? 1 : std::exp(real(d.n) * std::log1p(d.p * (z - 1)));
}
double slope_of(const law::Binomial& d, double z) { return real(d.n) * d.p * pgf_of(law::Binomial{d.n - 1, d.p}, z); }

// Poisson. Boost's series for the tail takes about 6 sqrt(mean) terms and gives up after a million, so a huge mean gets
// asymptotic forms. A hundredth of such a mean is a thousand standard deviations, past which nothing is left.
constexpr double huge_poisson_mean = 1e10;
constexpr double huge_poisson_reach = 0.01;
Support support(const law::Poisson& /*d*/) { return {0, {}}; }
double pmf_of(const law::Poisson& d, Value n) {
  if (d.mean <= huge_poisson_mean) return boost::math::gamma_p_derivative(real(n + 1), d.mean, Quiet());
  const double k = real(n);
  if (std::abs(d.mean - k) > huge_poisson_reach * k) return 0;
  return std::exp(k * boost::math::log1pmx((d.mean - k) / k) - 1 / (12 * k)) /
         std::sqrt(2 * std::numbers::pi * k);  // Stirling
}
// The incomplete gamma function P(a, x) for a huge x, by the leading term of Temme's uniform expansion. The next term
// is smaller by a factor of the order of a.
double gamma_p_of_huge(double a, double x) {
  const double excess = (x - a) / a;
  if (std::abs(excess) > huge_poisson_reach) return excess > 0 ? 1 : 0;
  const double exponent = -boost::math::log1pmx(excess);
  const double eta = std::copysign(std::sqrt(2 * exponent), excess);
  const double coefficient = -1.0 / 3 + eta / 12 - 2 * eta * eta / 135;
  return std::erfc(-eta * std::sqrt(a / 2)) / 2 -
         coefficient * std::exp(-a * exponent) / std::sqrt(2 * std::numbers::pi * a);
}
double tail_of(const law::Poisson& d, Value n) {
  if (d.mean > huge_poisson_mean) return gamma_p_of_huge(real(n + 1), d.mean);
  if (real(n) > 2 * d.mean && pmf_of(d, n) == 0) return 0;
  return boost::math::gamma_p(real(n + 1), d.mean, Quiet());
}
double moment_of(const law::Poisson& d, int k) { return std::pow(d.mean, k); }
double variance_of(const law::Poisson& d) { return d.mean; }
double pgf_of(const law::Poisson& d, double z) { return std::exp(d.mean * (z - 1)); }
double slope_of(const law::Poisson& d, double z) { return d.mean * pgf_of(d, z); }

// Negative binomial. Each trial continues with probability q = mean / (r + mean). The incomplete beta function
// is given the smaller of q and 1 - q, as the other has lost digits.
Support support(const law::NegativeBinomial& /*d*/) { return {0, {}}; }
double pmf_of(const law::NegativeBinomial& d, Value n) {
  if (n == 0) return std::exp(-d.r * std::log1p(d.mean / d.r));
  const double stop = d.r / (d.r + d.mean);
  const double density = stop < 0.5 ? boost::math::ibeta_derivative(d.r, real(n + 1), stop, Quiet())
                                    : boost::math::ibeta_derivative(real(n + 1), d.r, d.mean / (d.r + d.mean), Quiet());
  return density * stop / (d.r + real(n));
}
double tail_of(const law::NegativeBinomial& d, Value n) {
  const double stop = d.r / (d.r + d.mean);
  return stop < 0.5 ? boost::math::ibetac(d.r, real(n + 1), stop, Quiet())
                    : boost::math::ibeta(real(n + 1), d.r, d.mean / (d.r + d.mean), Quiet());
}
double moment_of(const law::NegativeBinomial& d, int k) {
  double product = 1;
  for (int i = 0; i < k; ++i) product *= d.mean * (1 + i / d.r);
  return product;
}
double variance_of(const law::NegativeBinomial& d) { return d.mean * (1 + d.mean / d.r); }
double pgf_of(const law::NegativeBinomial& d, double z) {
  const double x = d.mean * (1 - z) / d.r;
  return x <= -1 ? infinity : std::exp(-d.r * std::log1p(x));
}
double slope_of(const law::NegativeBinomial& d, double z) {
  return d.mean * pgf_of(law::NegativeBinomial{d.r + 1, d.mean * (d.r + 1) / d.r}, z);
}

// Geometric.
Support support(const law::Geometric& /*d*/) { return {0, {}}; }
double tail_of(const law::Geometric& d, Value n) { return std::exp(-real(n + 1) * std::log1p(1 / d.mean)); }
double pmf_of(const law::Geometric& d, Value n) { return (n == 0 ? 1 : tail_of(d, n - 1)) / (1 + d.mean); }
double moment_of(const law::Geometric& d, int k) { return moment_of(law::NegativeBinomial{1, d.mean}, k); }
double variance_of(const law::Geometric& d) { return d.mean * (1 + d.mean); }
double pgf_of(const law::Geometric& d, double z) {
  const double denominator = 1 + d.mean * (1 - z);
  return denominator <= 0 ? infinity : 1 / denominator;
}
double slope_of(const law::Geometric& d, double z) { return d.mean * pgf_of(d, z) * pgf_of(d, z); }

// Uniform.
double width(const law::Uniform& d) { return real(d.max - d.min + 1); }
Support support(const law::Uniform& d) { return {d.min, d.max}; }
double pmf_of(const law::Uniform& d, Value /*n*/) { return 1 / width(d); }
double tail_of(const law::Uniform& d, Value n) { return real(d.max - n) / width(d); }
double variance_of(const law::Uniform& d) { return (width(d) * width(d) - 1) / 12; }

// Vandermonde's identity: the factorial moments of X + shift from those of X.
template <class Moment>
double shifted_moment(Moment moment, Value shift, int k) {
  double sum = 0;
  double choose = 1;
  for (int j = k; j >= 0; --j) {
    const double term = j == 0 ? 1 : moment(j);
    if (std::isinf(term)) return infinity;
    sum += choose * term * falling(real(shift), k - j);
    choose = choose * j / (k - j + 1);
  }
  return sum;
}
double moment_of(const law::Uniform& d, int k) {
  return shifted_moment([&](int j) { return falling(width(d) - 1, j) / (j + 1); }, d.min, k);
}
double pgf_of(const law::Uniform& d, double z) {
  if (z == 1) return 1;
  return std::pow(z, real(d.min)) * std::expm1(width(d) * std::log(z)) / (width(d) * (z - 1));
}
double slope_of(const law::Uniform& d, double z) {
  if (z == 0) return d.min <= 1 ? 1 / width(d) : 0;
  // The mean of the law tilted by z is its midpoint plus a difference of Langevin functions.
  const auto langevin = [](double x) {
    const double y = x * x;
    return y < 2.5e-3 ? x * (1.0 / 3 - y * (1.0 / 45 - y * (2.0 / 945 - y / 4725))) : 1 / std::tanh(x) - 1 / x;
  };
  const double t = std::log(z) / 2;
  return pgf_of(d, z) / z * (real(d.min + d.max) + width(d) * langevin(width(d) * t) - langevin(t)) / 2;
}

// Zeta. The Hurwitz function, the sum of n^-s over n >= first, by the Euler-Maclaurin formula.
double hurwitz(double s, double first) {
  double sum = 0;
  double n = first;
  while (n < s + 20) {
    const double term = std::pow(n, -s);
    sum += term;
    if (term <= sum * 1e-20) return sum;
    ++n;
  }
  const double edge = std::pow(n, -s);
  sum += edge * (n / (s - 1) + 0.5);
  double factor = edge * s / (2 * n);
  for (int j = 1; j <= 10; ++j) {
    sum += boost::math::bernoulli_b2n<double>(j) * factor;
    factor *= (s + 2 * j - 1) * (s + 2 * j) / (n * n * (2 * j + 1) * (2 * j + 2));
  }
  return sum;
}
Support support(const law::Zeta& /*d*/) { return {1, {}}; }
double pmf_of(const law::Zeta& d, Value n) { return std::pow(real(n), -d.s) / hurwitz(d.s, 1); }
double tail_of(const law::Zeta& d, Value n) { return hurwitz(d.s, real(n + 1)) / hurwitz(d.s, 1); }
double moment_of(const law::Zeta& d, int k) {
  if (d.s <= k + 1) return infinity;
  std::vector<double> stirling{1};  // n (n-1) ... (n-k+1) in powers of n
  for (int i = 0; i < k; ++i) {
    stirling.insert(stirling.begin(), 0);
    for (std::size_t j = 0; j + 1 < stirling.size(); ++j) stirling[j] -= i * stirling[j + 1];
  }
  // The terms n < k are zero; leaving them out spares a cancellation when s is large.
  double sum = 0;
  for (int j = 0; j <= k; ++j) sum += stirling[j] * hurwitz(d.s - j, std::max(k, 1));
  return sum / hurwitz(d.s, 1);
}
double variance_of(const law::Zeta& d) {
  if (d.s <= 3) return infinity;
  const double total = hurwitz(d.s, 1);
  const double excess = (hurwitz(d.s - 1, 2) - hurwitz(d.s, 2)) / total;
  return (hurwitz(d.s - 2, 2) - 2 * hurwitz(d.s - 1, 2) + hurwitz(d.s, 2)) / total - excess * excess;
}
// The sum of n^-s z^(n-1) for z <= 1. Within 4e-7 of z = 1 the terms past 1e8 are dropped.
double polylog_over_z(double s, double z) {
  if (z == 1) return s > 1 ? hurwitz(s, 1) : infinity;
  long double sum = 0;
  long double power = 1;
  for (int n = 1; n <= 100'000'000; ++n) {
    throw_if_stopped();
    const long double term = power * std::pow(n, -s);
    sum += term;
    if (term < sum * (1 - z) * 1e-17) break;
    power *= z;
  }
  return static_cast<double>(sum);
}
double pgf_of(const law::Zeta& d, double z) { return z > 1 ? infinity : z * polylog_over_z(d.s, z) / hurwitz(d.s, 1); }
double slope_of(const law::Zeta& d, double z) {
  return z > 1 ? infinity : polylog_over_z(d.s - 1, z) / hurwitz(d.s, 1);
}

// Table. The constructor has cut its trailing zeros.
template <class Function>
double expectation(const law::Table& d, Function f, Value first = 0) {
  double sum = 0;
  for (auto n = std::ssize(d.p) - 1; n >= first; --n)
    if (d.p[n] > 0) sum += d.p[n] * f(n);
  return sum;
}
Support support(const law::Table& d) {
  return {std::find_if(d.p.begin(), d.p.end(), [](double p) { return p > 0; }) - d.p.begin(), std::ssize(d.p) - 1};
}
double pmf_of(const law::Table& d, Value n) { return d.p[n]; }
double tail_of(const law::Table& d, Value n) {
  return expectation(
      d, [](Value) { return 1.0; }, n + 1);
}
double moment_of(const law::Table& d, int k) {
  return expectation(d, [&](Value n) { return falling(real(n), k); });
}
double variance_of(const law::Table& d) {
  const double mean = moment_of(d, 1);
  return expectation(d, [&](Value n) { return (real(n) - mean) * (real(n) - mean); });
}
double pgf_of(const law::Table& d, double z) {
  return expectation(d, [&](Value n) { return std::pow(z, real(n)); });
}
double slope_of(const law::Table& d, double z) {
  return expectation(d, [&](Value n) { return power_slope(z, n); });
}

// Phase-type. If its values are bounded, none is above the number of phases.
Support support(const PhaseType& d) {
  const auto phases = std::ssize(d.beta());
  Support values{1, {}};
  while (values.min < phases && d.pmf(values.min) == 0) ++values.min;
  if (std::isfinite(d.radius())) return values;
  values.max = phases;
  while (*values.max > values.min && d.pmf(*values.max) == 0) --*values.max;
  return values;
}
double pmf_of(const PhaseType& d, Value n) { return d.pmf(n); }
double tail_of(const PhaseType& d, Value n) { return d.tail(n); }
double moment_of(const PhaseType& d, int k) { return d.factorial_moment(k); }
double variance_of(const PhaseType& d) {
  const double mean = d.factorial_moment(1);
  return std::max(0.0, d.factorial_moment(2) - mean * (mean - 1));
}
double pgf_of(const PhaseType& d, double z) { return d.pgf(z); }
double slope_of(const PhaseType& d, double z) { return d.pgf_derivative(z); }

// Mixture.
template <class Function>
double blend(const law::Mixture& d, Function f) {
  double sum = 0;
  for (std::size_t i = 0; i < d.of.size(); ++i) sum += d.weights[i] * f(d.of[i]);
  return sum;
}
Support support(const law::Mixture& d) {
  Support all{d.of.front().min(), 0};
  for (const Distribution& part : d.of) {
    all.min = std::min(all.min, part.min());
    const Bound max = part.max();
    all.max = all.max && max ? Bound(std::max(*all.max, *max)) : Bound();
  }
  return all;
}
double pmf_of(const law::Mixture& d, Value n) {
  return blend(d, [&](const Distribution& part) { return part.pmf(n); });
}
double tail_of(const law::Mixture& d, Value n) {
  return blend(d, [&](const Distribution& part) { return part.tail(n); });
}
double moment_of(const law::Mixture& d, int k) {
  return blend(d, [&](const Distribution& part) { return part.factorial_moment(k); });
}
double variance_of(const law::Mixture& d) {
  const double mean = moment_of(d, 1);
  if (std::isinf(mean)) return infinity;
  return blend(d, [&](const Distribution& part) { return part.variance() + std::pow(part.mean() - mean, 2); });
}
double pgf_of(const law::Mixture& d, double z) {
  return blend(d, [&](const Distribution& part) { return part.pgf(z); });
}
double slope_of(const law::Mixture& d, double z) {
  return blend(d, [&](const Distribution& part) { return part.pgf_derivative(z); });
}

// The one value of a family whose parameters leave it no other.
Bound sole_value(const Distribution::Law& family) {
  if (const auto* d = std::get_if<law::Binomial>(&family); d && (d->p == 0 || d->p == 1)) return d->p == 0 ? 0 : d->n;
  if (const auto* d = std::get_if<law::Poisson>(&family); d && d->mean == 0) return 0;
  if (const auto* d = std::get_if<law::Geometric>(&family); d && d->mean == 0) return 0;
  if (const auto* d = std::get_if<law::NegativeBinomial>(&family); d && d->mean == 0) return 0;
  const Support values = std::visit([](const auto& d) { return support(d); }, family);
  return values.max == values.min ? values.max : Bound();
}

}  // namespace

Distribution::Distribution(Law law, std::int64_t shift) : law_(std::move(law)), shift_(shift) {
  if (auto* table = std::get_if<law::Table>(&law_))
    while (table->p.size() > 1 && table->p.back() == 0) table->p.pop_back();
  if (const Bound value = sole_value(law_)) {
    law_ = law::Deterministic{*value + shift_};
    shift_ = 0;
  }
  const Support values = std::visit([](const auto& d) { return support(d); }, law_);
  min_ = values.min + shift_;
  if (values.max) max_ = *values.max + shift_;
}

std::int64_t Distribution::period() const {
  Value divisor = min_;
  if (const auto* d = std::get_if<law::Mixture>(&law_)) {
    for (const Distribution& part : d->of)
      divisor = std::gcd(divisor, Distribution(part.law_, part.shift_ + shift_).period());
    return divisor;
  }
  // Only a table and a phase-type law can skip values. The latter shows each of its cycles within three rounds.
  Value last = min_ + 1;
  if (std::holds_alternative<law::Table>(law_)) last = max_.value_or(last);
  if (const auto* d = std::get_if<PhaseType>(&law_)) last = shift_ + 3 * std::ssize(d->beta());
  for (Value n = min_ + 1; n <= last && divisor != 1; ++n)
    if (pmf(n) > 0 || (last == min_ + 1 && !is_constant())) divisor = std::gcd(divisor, n);
  return divisor;
}

double Distribution::pmf(std::int64_t n) const {
  throw_if_stopped();
  if (n < min_ || (max_ && n > *max_)) return 0;
  return std::visit([&](const auto& d) { return pmf_of(d, n - shift_); }, law_);
}

double Distribution::tail(std::int64_t n) const {
  throw_if_stopped();
  if (n < min_) return 1;
  if (max_ && n >= *max_) return 0;
  return std::visit([&](const auto& d) { return tail_of(d, n - shift_); }, law_);
}

std::int64_t Distribution::upper_quantile(double probability) const {
  constexpr Value ceiling = Value{1} << 62;
  Value below = min_ - 1;
  Value above = min_;
  for (Value step = 1; tail(above) > probability; step *= 2) {
    if (above == ceiling) return ceiling;
    below = above;
    above = step >= ceiling / 2 ? ceiling : std::min(ceiling, above + step);
    step = std::min(step, ceiling / 2);
  }
  while (above - below > 1) {
    const Value middle = below + (above - below) / 2;
    (tail(middle) > probability ? below : above) = middle;
  }
  return above;
}

double Distribution::factorial_moment(int k) const {
  const auto moment = [&](int j) { return std::visit([&](const auto& d) { return moment_of(d, j); }, law_); };
  return shifted_moment(moment, shift_, k);
}

double Distribution::variance() const {
  return std::visit([](const auto& d) { return variance_of(d); }, law_);
}

double Distribution::pgf(double z) const {
  throw_if_stopped();
  if (z == 0) return pmf(0);
  return std::pow(z, real(shift_)) * std::visit([&](const auto& d) { return pgf_of(d, z); }, law_);
}

double Distribution::pgf_derivative(double z) const {
  if (z == 0) return pmf(1);
  const double slope = std::visit([&](const auto& d) { return slope_of(d, z); }, law_);
  if (shift_ == 0 || std::isinf(slope)) return slope;
  return std::pow(z, real(shift_)) * slope + real(shift_) / z * pgf(z);
}

double Distribution::radius() const {
  if (const auto* d = std::get_if<law::Geometric>(&law_)) return 1 + 1 / d->mean;
  if (const auto* d = std::get_if<law::NegativeBinomial>(&law_)) return 1 + d->r / d->mean;
  if (std::holds_alternative<law::Zeta>(law_)) return 1;
  if (const auto* d = std::get_if<PhaseType>(&law_)) return d->radius();
  double least = infinity;
  if (const auto* d = std::get_if<law::Mixture>(&law_))
    for (const Distribution& part : d->of) least = std::min(least, part.radius());
  return least;
}

std::optional<double> Distribution::power_law_exponent() const {
  if (const auto* d = std::get_if<law::Zeta>(&law_)) return d->s;
  double least = infinity;
  if (const auto* d = std::get_if<law::Mixture>(&law_))
    for (const Distribution& part : d->of) least = std::min(least, part.power_law_exponent().value_or(infinity));
  return std::isinf(least) ? std::nullopt : std::optional(least);
}

}  // namespace slotq
