#pragma once

#include <stdexcept>

namespace slotq::analytic {

// A result cannot be had, whatever the work limit. The message gives the reason, and continues "X is left out: ".
class OutOfReach : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace slotq::analytic
