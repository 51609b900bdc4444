#pragma once

#include <stdexcept>

namespace slotq {

// Bad input or usage. The message names the place, the value found and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace slotq
