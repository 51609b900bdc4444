#pragma once

#include <cmath>
#include <cstdint>

// The binary operators, and what they do to real numbers.
namespace slotq::formula {

enum class Operator : std::uint8_t {
  logical_or,
  logical_and,
  bit_or,
  bit_and,
  equal,
  unequal,
  less,
  at_most,
  greater,
  at_least,
  shift_left,
  shift_right,
  add,
  subtract,
  multiply,
  divide,
  raise,
};

constexpr bool is_logical(Operator op) { return op <= Operator::logical_and; }
constexpr bool is_comparison(Operator op) { return op >= Operator::equal && op <= Operator::at_least; }

// Beyond this a double cannot hold every whole number.
inline constexpr double largest_whole = 0x1p53;

inline bool is_whole(double x) { return std::abs(x) <= largest_whole && x == std::trunc(x); }

// Powers up to the fifth are products. Stored results depend on their rounding, which is not always that of pow().
inline double real_power(double base, double exponent) {
  if (exponent == 2) return base * base;
  if (exponent == 3) return base * base * base;
  if (exponent == 4) return base * base * base * base;
  if (exponent == 5) return base * base * base * base * base;
  return std::isunordered(base, exponent) ? NAN : std::pow(base, exponent);
}

inline double on_bits(Operator op, double a, double b) {
  if (!is_whole(a) || !is_whole(b)) return NAN;
  if (op == Operator::shift_left) return std::trunc(a * std::exp2(b));
  if (op == Operator::shift_right) return std::trunc(a * std::exp2(-b));
  const auto first = static_cast<std::int64_t>(a);
  const auto second = static_cast<std::int64_t>(b);
  return static_cast<double>(op == Operator::bit_or ? first | second : first & second);
}

// True is 1 and false is 0. No operator turns a NaN into a number.
inline double apply_to_reals(Operator op, double a, double b) {
  const auto truth = [&](bool holds) { return std::isunordered(a, b) ? NAN : static_cast<double>(holds); };
  switch (op) {
    case Operator::add:
      return a + b;
    case Operator::subtract:
      return a - b;
    case Operator::multiply:
      return a * b;
    case Operator::divide:
      return a / b;
    case Operator::raise:
      return real_power(a, b);
    case Operator::logical_or:
      return truth(a != 0 || b != 0);
    case Operator::logical_and:
      return truth(a != 0 && b != 0);
    case Operator::equal:
      return truth(a == b);
    case Operator::unequal:
      return truth(a != b);
    case Operator::less:
      return truth(a < b);
    case Operator::at_most:
      return truth(a <= b);
    case Operator::greater:
      return truth(a > b);
    case Operator::at_least:
      return truth(a >= b);
    default:
      return on_bits(op, a, b);
  }
}

}  // namespace slotq::formula
