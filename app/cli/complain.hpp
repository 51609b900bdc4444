#pragma once

#include <cstdint>
#include <cstdio>
#include <string_view>

#include "app/report/columns.hpp"

// How the program reports a failure, or anything else that is no part of a result.
namespace slotq::cli {

enum ExitStatus : std::uint8_t { done = 0, disagreement = 1, bad_input = 2, other_failure = 3 };

// One line on standard error.
inline void complain(std::string_view message) {
  std::fprintf(stderr, "slotq: %s\n", report::printable(message).c_str());
}

}  // namespace slotq::cli
