#pragma once

#include <doctest/doctest.h>

namespace slotq::testing {

// CHECK(value == within(1e-9, expected)) compares by relative error, however small the values.
inline doctest::Approx within(double relative_error, double expected) {
  return doctest::Approx(expected).epsilon(relative_error).scale(1e-300);
}

}  // namespace slotq::testing
