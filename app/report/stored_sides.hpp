#pragma once

#include "app/report/json.hpp"

namespace slotq::report {

// The values, errors and intervals in the JSON of one result or point. That is enough to evaluate a formula with its
// error, but not for a verdict. An approximation is an exact metric whose name starts with "approximate.".
struct StoredSides {
  analytic::Solution exact;
  sim::Estimates simulated;
};
StoredSides stored_sides(const Json& point);

}  // namespace slotq::report
