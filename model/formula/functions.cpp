#include "model/formula/functions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>

#include "model/stop.hpp"

namespace slotq::formula {
namespace {

// A binomial coefficient is a product of k factors. With whole arguments it overflows long before this many.
constexpr double most_factors = 20'000;

Number function_of(std::string_view name, const Number& x) {
  const auto& all = unary_functions();
  return (*std::find_if(all.begin(), all.end(), [&](const UnaryFunction& one) { return one.name == name; }))(x);
}

Number root_of(const Number& x) { return function_of("sqrt", x); }

// Of a step function that jumps at the whole numbers, once they are moved by `offset`.
Number slope_of_steps(const Number& x, double offset) {
  const Number at = centre(x) + offset;
  return is_negligible(at - std::round(at.real())) ? undefined() : Number();
}

Number sign_of(const Number& x) {
  const Number at = centre(x);
  return !at.is_real() || is_negligible(at) ? undefined() : std::copysign(1.0, at.real());
}

// One body serves both kinds of argument.
template <class Body>
UnaryFunction analytic(const char* name, Body body, Number (*slope)(const Number&)) {
  return {name, body, body, slope};
}

// These take their real form on the real axis, where the complex one may give the imaginary part the sign -0.
template <class Body>
UnaryFunction circular(const char* name, Body body, Number (*slope)(const Number&)) {
  return {name, body, [](Complex z) { return z.imag() == 0 ? Complex(Body()(z.real())) : Body()(z); }, slope};
}

template <class Value>
Value falling_over_factorial(const Value& n, double k) {
  if (!is_whole(k) || k > most_factors) return NAN;
  throw_if_stopped();
  Value result = k < 0 ? 0 : 1;
  for (double i = 1; i <= k; ++i) result = result * (n - k + i) / i;
  return result;
}

double binomial_of_reals(double n, double k) {
  if (!is_whole(n) || n < 0) return falling_over_factorial(n, k);
  const double fewer = std::min(k, n - k);
  return is_whole(fewer) && fewer > most_factors ? INFINITY : falling_over_factorial(n, fewer);
}

Number binomial_of(const Number& n, const Number& k) {
  return varies(k) || !centre(k).is_real() ? undefined() : falling_over_factorial(n, centre(k).real());
}

// The remainder that has the sign of the divisor.
double modulo(double a, double b) {
  const double rest = std::fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

template <Operator Keeps>
Number extreme_of(const Number& a, const Number& b) {
  const Number keeps_first = apply(Keeps, a, b);
  if (is_undefined(keeps_first) || !centre(a).is_real() || !centre(b).is_real()) return undefined();
  return keeps_first.real() != 0 ? a : b;
}

}  // namespace

Number BinaryFunction::operator()(const Number& a, const Number& b) const {
  if (is_undefined(a) || is_undefined(b)) return undefined();
  if (!a.is_real() || !b.is_real()) return general != nullptr ? general(a, b) : undefined();
  const double value = real(a.real(), b.real());
  if (a.error == 0 && b.error == 0) return rounded(value);
  if (std::isinf(a.error + b.error)) return {value, INFINITY};
  const auto moved = [&](double by_a, double by_b) {
    const double up = real(a.real() + by_a, b.real() + by_b) - value;
    const double down = real(a.real() - by_a, b.real() - by_b) - value;
    return std::fmax(0, std::fmax(std::abs(up), std::abs(down)));
  };
  return {value, moved(a.error, 0) + moved(0, b.error) + rounding_of(value)};
}

const std::vector<UnaryFunction>& unary_functions() {
  using std::numbers::ln10;
  using std::numbers::ln2;
  using X = const Number&;
  static const std::vector<UnaryFunction> all{
      exponential,
      logarithm,
      {"ln", logarithm.real, logarithm.complex, logarithm.slope},
      {"log2", [](double x) { return std::log2(x); }, [](Complex z) { return std::log(z) / ln2; },
       [](X x) { return 1 / (x * ln2); }},
      analytic(
          "log10", [](auto x) { return std::log10(x); }, [](X x) { return 1 / (x * ln10); }),
      analytic(
          "sqrt", [](auto x) { return std::sqrt(x); }, [](X x) { return 0.5 / root_of(x); }),
      {"cbrt", [](double x) { return std::cbrt(x); }, nullptr, [](X x) { return function_of("cbrt", x) / (3 * x); }},
      circular(
          "sin", [](auto x) { return std::sin(x); }, [](X x) { return function_of("cos", x); }),
      circular(
          "cos", [](auto x) { return std::cos(x); }, [](X x) { return -function_of("sin", x); }),
      circular(
          "tan", [](auto x) { return std::tan(x); }, [](X x) { return 1 + power(function_of("tan", x), 2); }),
      analytic(
          "sinh", [](auto x) { return std::sinh(x); }, [](X x) { return function_of("cosh", x); }),
      analytic(
          "cosh", [](auto x) { return std::cosh(x); }, [](X x) { return function_of("sinh", x); }),
      analytic(
          "tanh", [](auto x) { return std::tanh(x); }, [](X x) { return 1 - power(function_of("tanh", x), 2); }),
      analytic(
          "asin", [](auto x) { return std::asin(x); }, [](X x) { return 1 / root_of(1 - x * x); }),
      analytic(
          "acos", [](auto x) { return std::acos(x); }, [](X x) { return -1 / root_of(1 - x * x); }),
      analytic(
          "atan", [](auto x) { return std::atan(x); }, [](X x) { return 1 / (1 + x * x); }),
      analytic(
          "asinh", [](auto x) { return std::asinh(x); }, [](X x) { return 1 / root_of(x * x + 1); }),
      analytic(
          "acosh", [](auto x) { return std::acosh(x); }, [](X x) { return 1 / (root_of(x - 1) * root_of(x + 1)); }),
      analytic(
          "atanh", [](auto x) { return std::atanh(x); }, [](X x) { return 1 / (1 - x * x); }),
      {"abs", [](double x) { return std::abs(x); }, [](Complex z) { return Complex(std::sqrt(std::norm(z))); },
       sign_of},
      {"floor", [](double x) { return std::floor(x); }, nullptr, [](X x) { return slope_of_steps(x, 0); }},
      {"ceil", [](double x) { return std::ceil(x); }, nullptr, [](X x) { return slope_of_steps(x, 0); }},
      {"round", [](double x) { return std::round(x); }, nullptr, [](X x) { return slope_of_steps(x, 0.5); }},
      {"factorial", [](double x) { return x <= -1 ? NAN : std::tgamma(x + 1); }},
      {"real", [](double x) { return x; }, [](Complex z) { return Complex(z.real()); }},
      {"imag", [](double x) { return std::isnan(x) ? x : 0; }, [](Complex z) { return Complex(z.imag()); }},
      {"conj", [](double x) { return x; }, [](Complex z) { return std::conj(z); }},
      {"arg", [](double x) { return std::arg(x); }, [](Complex z) { return Complex(std::arg(z)); }},
      {"norm", [](double x) { return x * x; }, [](Complex z) { return Complex(std::norm(z)); }},
  };
  return all;
}

const std::vector<BinaryFunction>& binary_functions() {
  using X = const Number&;
  static const std::vector<BinaryFunction> all{
      {"min", [](double a, double b) { return std::min(a, b); }, extreme_of<Operator::at_most>, true},
      {"max", [](double a, double b) { return std::max(a, b); }, extreme_of<Operator::at_least>, true},
      {"sum", [](double a, double b) { return a + b; }, [](X a, X b) { return a + b; }, true},
      {"pow", [](double a, double b) { return std::pow(a, b); }, power},
      {"hypot", [](double a, double b) { return std::hypot(a, b); }, [](X a, X b) { return root_of(a * a + b * b); }},
      {"binomial", binomial_of_reals, binomial_of},
      {"mod", modulo, [](X a, X b) { return a - b * function_of("floor", a / b); }},
      {"fmod", [](double a, double b) { return std::fmod(a, b); }, nullptr},
      {"remainder", [](double a, double b) { return std::remainder(a, b); }, nullptr},
      {"atan2", [](double a, double b) { return std::atan2(a, b); }, nullptr},
  };
  return all;
}

Number apply(Operator op, const Number& a, const Number& b) {
  if (op == Operator::add) return a + b;
  if (op == Operator::subtract) return a - b;
  if (op == Operator::multiply) return a * b;
  if (op == Operator::divide) return a / b;
  if (op == Operator::raise) return power(a, b);
  const Number first = centre(a);
  const Number second = centre(b);
  if (is_undefined(first) || is_undefined(second)) return undefined();
  if (varies(a - b) && (!is_comparison(op) || is_negligible(first - second))) return undefined();
  const bool tests_equality = op == Operator::equal || op == Operator::unequal;
  if (tests_equality && first.value.imag() != second.value.imag()) return op == Operator::unequal ? 1 : 0;
  return apply_to_reals(op, first.real(), second.real());
}

}  // namespace slotq::formula
