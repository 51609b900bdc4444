#pragma once

#include <string>

namespace slotq::report {

// Runs gnuplot on the script, with no shell, and gives what it wrote. Throws std::runtime_error if it is missing or
// fails.
std::string run_gnuplot(const std::string& script);

}  // namespace slotq::report
