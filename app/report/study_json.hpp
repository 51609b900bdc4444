#pragma once

#include <vector>

#include "app/report/json.hpp"
#include "app/study/check.hpp"
#include "app/study/optimize.hpp"

// Runs a study and gives its result, as docs/studies.md describes it. Each point becomes JSON as soon as it is done.
namespace slotq::report {

Json sweep_json(study::Sweep plan);

// The claims of the first model's file are checked too.
Json check_json(study::Sweep plan, std::vector<study::Claim> claims, double tolerance);

Json optimize_json(const study::Sweep& plan, const study::Goal& goal);

// One search for each value of a further param. The points are the best ones.
Json optima_json(study::Sweep plan, const study::Goal& goal, const study::Axis& for_each);

}  // namespace slotq::report
