#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "app/study/run.hpp"

// The result as docs/reference/results.md describes it. Every other view (table, plot, page) is made from this one, so
// that a stored result can be shown again without simulating.
namespace slotq::report {

using Json = nlohmann::ordered_json;

inline constexpr int result_format = 1;

Json exact_number(double value);  // "inf" for infinity
Json estimate_json(const sim::Estimate& estimate);

// The model, its load, the metrics, the distributions and the verdict.
Json to_json(const study::Result& result);

}  // namespace slotq::report
