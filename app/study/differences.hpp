#pragma once

#include <map>
#include <string>

#include "app/study/run.hpp"

namespace slotq::study {

// The averages of one model less those of another, by metric.
struct Differences {
  std::map<std::string, double> exact{};
  std::map<std::string, sim::Estimate> simulated{};  // there are none after a stop
};

// The second less the first, on each side that both results have. The estimates come from further pairs of runs on
// common random numbers, for which the two results give the warm-up and the length.
Differences differences_between(const Result& first, const Result& second, const sim::SimulateOptions& options);

}  // namespace slotq::study
