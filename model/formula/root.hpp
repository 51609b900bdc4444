#pragma once

#include <functional>

#include "model/formula/number.hpp"

namespace slotq::formula {

// The one root of a real function strictly between two points, by a scan and bisection. If there is none, an end that
// is a root will do; so z = 1 may be an end in the search for another root of z = A(z). A change of sign at a pole is
// no root. Throws InputError if it finds none, or several.
Number root_between(const std::function<Number(double)>& function, double low, double high);

}  // namespace slotq::formula
