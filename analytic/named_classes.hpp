#pragma once

#include <optional>

#include "analytic/solution.hpp"
#include "model/model.hpp"

namespace slotq::analytic {

// The same queue with `two_class` arrivals, if it has one or two named classes that are independent from slot to slot.
std::optional<Model> with_high_and_low(const Model& model);

// A solution of that queue under the names of the model's own classes.
Solution with_class_names(Solution solution, const Model& model);

}  // namespace slotq::analytic
