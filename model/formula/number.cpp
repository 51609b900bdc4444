#include "model/formula/number.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/formula/operators.hpp"

namespace slotq::formula {
namespace {

using Limits = std::numeric_limits<double>;

// The bound is of first order, and a model's inputs have been rounded more than once. So a value within this many
// times its bound may well be 0.
constexpr double bounds_around_zero = 4;

// At most 1.42 times the modulus, and much cheaper.
double size_of(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

Number bounded(Complex value, double error) { return {value, std::isnan(error) ? INFINITY : error}; }

// Arithmetic on whole numbers is exact, so that a count such as ceil(n/2) has no doubt about it.
Number result_of(const Number& a, const Number& b, Complex value, double inherited) {
  const auto is_count = [](const Number& x) { return x.error == 0 && x.is_real() && is_whole(x.real()); };
  if (is_count(a) && is_count(b) && is_whole(value.real())) return {value, 0};
  return bounded(value, inherited + rounding_of(value));
}

// A result that may have left the range of normal doubles, which a later factor could make matter.
double underflow_of(Complex result, const Number& a, const Number& b) {
  return size_of(result) < Limits::min() && a.value != 0.0 && b.value != 0.0 ? Limits::denorm_min() : 0;
}

Number scalar_product(const Number& a, const Number& b) {
  const Complex value = a.is_real() && b.is_real() ? Complex(a.real() * b.real()) : a.value * b.value;
  return result_of(a, b, value,
                   a.error * size_of(b.value) + b.error * (size_of(a.value) + a.error) + underflow_of(value, a, b));
}

Number scalar_quotient(const Number& a, const Number& b) {
  const double norm = b.real() * b.real() + b.value.imag() * b.value.imag();
  Complex value = a.real() / b.real();
  if (!a.is_real() || !b.is_real())
    value = std::isnormal(norm) ? a.value * std::conj(b.value) / norm : a.value / b.value;
  if (is_negligible(b)) return {value, INFINITY};
  return result_of(a, b, value, (a.error + size_of(value) * b.error) / size_of(b.value) + underflow_of(value, a, b));
}

Number scalar_power(const Number& base, const Number& exponent) {
  if (is_undefined(base) || is_undefined(exponent)) return undefined();
  const bool stays_real = base.is_real() && exponent.is_real() && (base.real() >= 0 || is_whole(exponent.real()));
  const Complex value =
      stays_real ? Complex(std::pow(base.real(), exponent.real())) : std::pow(base.value, exponent.value);
  if (base.value == 0.0) return bounded(value, exponent.value == 0.0 ? 0 : std::pow(base.error, exponent.real()));
  const double modulus = std::abs(base.value);
  const double relative = size_of(exponent.value) * base.error / modulus + std::abs(std::log(modulus)) * exponent.error;
  return result_of(base, exponent, value, relative * size_of(value) + underflow_of(value, base, base));
}

// In the same step as `like`.
Number series_of(const Number& like, int lowest, std::vector<Number> terms) {
  Number series;
  series.level = like.level;
  series.horizon = like.horizon;
  series.lowest = lowest;
  series.terms = std::move(terms);
  return series;
}

// The first power of h whose coefficient is unknown.
int end_of(const Number& series) { return series.lowest + static_cast<int>(series.terms.size()); }

// For a power below the end of a series of this level, or any power of a constant.
Number term_of(const Number& x, int level, int power) {
  if (x.level < level) return power == 0 ? x : Number();
  return power < x.lowest ? Number() : x.terms[power - x.lowest];
}

template <class Change>
Number termwise(Number series, const Change& change) {
  for (Number& term : series.terms) term = change(term);
  return series;
}

Number without_leading_zeros(Number series) {
  const auto first = std::find_if_not(series.terms.begin(), series.terms.end(), is_negligible);
  series.lowest += static_cast<int>(first - series.terms.begin());
  series.terms.erase(series.terms.begin(), first);
  return series;
}

// The known coefficients from h^0 on; none if there is a pole.
std::vector<Number> taylor_terms(const Number& series) {
  std::vector<Number> terms;
  for (int power = std::min(0, series.lowest); power < end_of(series); ++power) {
    Number term = term_of(series, series.level, power);
    if (power >= 0) {
      terms.push_back(std::move(term));
    } else if (!is_negligible(term)) {
      return {};
    }
  }
  return terms;
}

// Without their leading zeros, the factors give the product as many known terms as the shorter one has.
Number series_product(const Number& a, const Number& b) {
  // No limit is finite after a pole of this order, and the powers must stay within an int.
  constexpr int highest_pole = 300;
  const int lowest = std::min(a.lowest + b.lowest, a.horizon);
  if (lowest < -highest_pole) return undefined();
  std::vector<Number> terms(std::min({a.terms.size(), b.terms.size(), static_cast<std::size_t>(a.horizon - lowest)}));
  for (std::size_t k = 0; k < terms.size(); ++k)
    for (std::size_t j = 0; j <= k; ++j) terms[k] = terms[k] + a.terms[j] * b.terms[k - j];
  return series_of(a, lowest, std::move(terms));
}

Number whole_power(Number base, double exponent) {
  if (exponent < 0) return 1 / whole_power(std::move(base), -exponent);
  Number result = 1;
  for (auto bits = static_cast<std::uint64_t>(exponent); bits > 0; bits /= 2) {
    if (bits % 2 == 1) result = result * base;
    if (bits > 1) base = base * base;
  }
  return result;
}

Complex value_of(const UnaryFunction& function, Complex z) {
  const double real = z.imag() == 0 ? function.real(z.real()) : NAN;
  return std::isnan(real) && function.complex != nullptr ? function.complex(z) : real;
}

// The argument's error is carried through by moving the argument, which also works where the slope is infinite.
Number of_scalar(const UnaryFunction& function, const Number& x) {
  const Complex value = value_of(function, x.value);
  if (x.error == 0) return bounded(value, value.imag() == 0 && is_whole(value.real()) ? 0 : rounding_of(value));
  if (std::isinf(x.error)) return {value, INFINITY};
  double moved = size_of(value_of(function, x.value + x.error) - value);
  if (x.is_real()) moved = std::fmax(moved, size_of(value_of(function, x.value - x.error) - value));
  return bounded(value, moved + rounding_of(value));
}

}  // namespace

double rounding_of(Complex result) { return Limits::epsilon() * size_of(result); }

Number rounded(double value) { return {value, is_whole(value) || std::isinf(value) ? 0 : rounding_of(value)}; }

Number undefined() { return {Limits::quiet_NaN(), INFINITY}; }

Number stepped(const Number& point, int level, std::size_t terms) {
  Number series;
  series.level = level;
  series.horizon = static_cast<int>(terms);
  series.terms = {point, 1};
  series.terms.resize(terms);
  return series;
}

Number coefficient(const Number& x, int level, std::size_t power) {
  if (x.level < level) return power == 0 || is_undefined(x) ? x : Number();
  const std::vector<Number> terms = taylor_terms(x);
  return power < terms.size() ? terms[power] : undefined();
}

Number centre(const Number& x) { return x.is_scalar() ? x : centre(coefficient(x, x.level, 0)); }

Number vanishing_like(const Number& x, double order) {
  if (x.is_scalar()) return {0, std::pow(x.error, order)};
  const double zeros = std::ceil(without_leading_zeros(x).lowest * order);
  if (!(zeros > 0)) return undefined();
  return series_of(x, 0, std::vector<Number>(static_cast<std::size_t>(std::min<double>(zeros, std::ssize(x.terms)))));
}

bool is_undefined(const Number& x) {
  if (x.is_scalar()) return std::isunordered(x.value.real(), x.value.imag());
  return std::any_of(x.terms.begin(), x.terms.end(), is_undefined);
}

bool is_finite(const Number& x) {
  if (x.is_scalar()) return std::isfinite(x.value.real()) && std::isfinite(x.value.imag());
  return std::all_of(x.terms.begin(), x.terms.end(), is_finite);
}

bool is_negligible(const Number& x) {
  if (x.is_scalar()) return std::isfinite(x.error) && size_of(x.value) <= bounds_around_zero * x.error;
  return std::all_of(x.terms.begin(), x.terms.end(), is_negligible);
}

bool varies(const Number& x) {
  if (x.is_scalar()) return false;
  for (int power = x.lowest; power < end_of(x); ++power) {
    const Number& term = x.terms[power - x.lowest];
    if (power == 0 ? varies(term) : !is_negligible(term)) return true;
  }
  return false;
}

std::size_t scalars_in(const Number& x) {
  std::size_t count = x.is_scalar() ? 1 : 0;
  for (const Number& term : x.terms) count += scalars_in(term);
  return count;
}

// A zero imaginary part keeps its sign, which chooses the side of a branch cut.
Number operator-(const Number& x) {
  if (x.is_scalar()) return {{-x.real(), 0.0 - x.value.imag()}, x.error};
  return termwise(x, [](const Number& term) { return -term; });
}

Number operator+(const Number& a, const Number& b) {
  if (a.level < b.level) return b + a;
  if (a.is_scalar()) return result_of(a, b, a.value + b.value, a.error + b.error);
  const bool both_are_series = b.level == a.level;
  const int lowest = std::min(a.lowest, both_are_series ? b.lowest : 0);
  const int end = both_are_series ? std::min(end_of(a), end_of(b)) : end_of(a);
  std::vector<Number> terms;
  for (int power = lowest; power < end; ++power)
    terms.push_back(term_of(a, a.level, power) + term_of(b, a.level, power));
  return series_of(a, lowest, std::move(terms));
}

Number operator-(const Number& a, const Number& b) { return a + -b; }

Number operator*(const Number& a, const Number& b) {
  if (a.level < b.level) return b * a;
  if (a.is_scalar()) return scalar_product(a, b);
  if (b.level < a.level) return termwise(a, [&](const Number& term) { return term * b; });
  return series_product(without_leading_zeros(a), without_leading_zeros(b));
}

Number operator/(const Number& a, const Number& b) {
  if (a.is_scalar() && b.is_scalar()) return scalar_quotient(a, b);
  if (b.level < a.level) return termwise(a, [&](const Number& term) { return term / b; });
  const Number divisor = without_leading_zeros(b);
  if (divisor.terms.empty()) return undefined();
  const Number leading_inverse = 1 / divisor.terms.front();
  std::vector<Number> inverse{leading_inverse};
  for (std::size_t k = 1; k < divisor.terms.size(); ++k) {
    Number sum;
    for (std::size_t j = 1; j <= k; ++j) sum = sum + divisor.terms[j] * inverse[k - j];
    inverse.push_back(-sum * leading_inverse);
  }
  return a * series_of(b, -divisor.lowest, std::move(inverse));
}

Number power(const Number& base, const Number& exponent) {
  if (base.is_scalar() && exponent.is_scalar()) return scalar_power(base, exponent);
  if (is_undefined(base)) return undefined();
  if (exponent.is_real() && is_whole(exponent.real())) return whole_power(base, exponent.real());
  if (exponent.is_real() && is_negligible(centre(base))) return vanishing_like(base, exponent.real());
  return exponential(exponent * logarithm(base));
}

// For a series u, f(u) is f(u0) plus the integral of f'(u) u', in which f'(u) needs one term less.
Number UnaryFunction::operator()(const Number& x) const {
  if (x.is_scalar()) return of_scalar(*this, x);
  std::vector<Number> inner = taylor_terms(x);
  if (inner.empty()) return undefined();
  std::vector<Number> terms{(*this)(inner.front())};
  if (inner.size() == 1) return series_of(x, 0, std::move(terms));
  if (slope == nullptr) return varies(x) ? undefined() : terms.front();
  std::vector<Number> inner_slope;
  for (std::size_t k = 1; k < inner.size(); ++k) inner_slope.push_back(inner[k] * static_cast<double>(k));
  inner.pop_back();
  const Number outer_slope = slope(series_of(x, 0, std::move(inner)));
  for (const Number& term : taylor_terms(outer_slope * series_of(x, 0, std::move(inner_slope))))
    terms.push_back(term / static_cast<double>(terms.size()));
  return series_of(x, 0, std::move(terms));
}

const UnaryFunction exponential{"exp", [](double x) { return std::exp(x); }, [](Complex z) { return std::exp(z); },
                                [](const Number& x) { return exponential(x); }};

const UnaryFunction logarithm{"log", [](double x) { return std::log(x); }, [](Complex z) { return std::log(z); },
                              [](const Number& x) { return 1 / x; }};

}  // namespace slotq::formula
