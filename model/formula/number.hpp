#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace slotq::formula {

using Complex = std::complex<double>;

// What a formula computes with.
//
// A scalar is a complex number with a running error bound (Wilkinson's running error analysis). The bound tells a
// difference that is 0 but for rounding from one that is not, and shows when a formula has lost its digits.
//
// A series is a truncated Laurent series in a small step h, which gives derivatives, and limits of the form 0/0,
// without differences of nearby values. Its coefficients may be series in the steps of lower levels, so that
// derivatives can be nested. To a series, a number of a lower level is a constant.
struct Number {
  Number(double real = 0) : value(real) {}  // without error
  Number(Complex scalar, double bound) : value(scalar), error(bound) {}

  Complex value;
  double error = 0;

  int level = 0;              // 0 for a scalar
  int lowest = 0;             // the power of h in the first term
  int horizon = 0;            // the terms of its level are wanted below this power
  std::vector<Number> terms;  // those after the last are unknown

  [[nodiscard]] bool is_scalar() const { return level == 0; }
  [[nodiscard]] bool is_real() const { return is_scalar() && value.imag() == 0; }
  [[nodiscard]] double real() const { return value.real(); }
};

// An input, which is taken to have been rounded unless it is whole.
Number rounded(double value);
Number undefined();

// The series `point + h` of a new level, with this many terms.
Number stepped(const Number& point, int level, std::size_t terms);
// The coefficient of h^power at that level. It is undefined at a pole, and if the series is too short.
Number coefficient(const Number& x, int level, std::size_t power);
// The scalar that is left when every step is 0.
Number centre(const Number& x);
// A series like x, of which it is only known that it vanishes as x^order does.
Number vanishing_like(const Number& x, double order);

bool is_undefined(const Number& x);   // some part of it is a NaN
bool is_finite(const Number& x);      // every part of it is
bool is_negligible(const Number& x);  // it cannot be told from 0
bool varies(const Number& x);         // with some step
std::size_t scalars_in(const Number& x);

Number operator-(const Number& x);
Number operator+(const Number& a, const Number& b);
Number operator-(const Number& a, const Number& b);
Number operator*(const Number& a, const Number& b);
Number operator/(const Number& a, const Number& b);
Number power(const Number& base, const Number& exponent);

// A function of one argument. It is undefined where the member that would be needed is null.
struct UnaryFunction {
  const char* name;
  double (*real)(double);
  Complex (*complex)(Complex) = nullptr;
  Number (*slope)(const Number&) = nullptr;

  Number operator()(const Number& x) const;
};

extern const UnaryFunction exponential;
extern const UnaryFunction logarithm;

// The error that one operation may add to this result.
double rounding_of(Complex result);

}  // namespace slotq::formula
