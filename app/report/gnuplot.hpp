#pragma once

#include <string>

namespace slotq::report {

// Runs gnuplot on the script, with no shell, and gives the picture that it drew. Throws std::runtime_error if gnuplot
// is missing or fails.
std::string run_gnuplot(const std::string& script);

}  // namespace slotq::report
