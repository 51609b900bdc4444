#pragma once

#include <vector>

#include "model/formula/number.hpp"
#include "model/formula/operators.hpp"

// The functions that every formula may call.
namespace slotq::formula {

struct BinaryFunction {
  const char* name;
  double (*real)(double, double);
  Number (*general)(const Number&, const Number&);  // for series and complex numbers; undefined for them if null
  bool takes_any_number = false;                    // of arguments, which are then combined from the left

  // Both are undefined if an argument is.
  [[nodiscard]] double of_reals(double a, double b) const { return std::isunordered(a, b) ? NAN : real(a, b); }
  Number operator()(const Number& a, const Number& b) const;
};

const std::vector<UnaryFunction>& unary_functions();
const std::vector<BinaryFunction>& binary_functions();

// A comparison is undefined where two series cross, since a formula that asks this may have no derivative there.
Number apply(Operator op, const Number& a, const Number& b);

}  // namespace slotq::formula
