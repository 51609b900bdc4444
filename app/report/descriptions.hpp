#pragma once

#include <string>
#include <vector>

#include "app/report/json.hpp"
#include "model/quantities.hpp"

namespace slotq::report {

// A result describes its quantities under "quantities", so that its views need neither the model nor a rule on names.

Json descriptions_json(const Catalogue& catalogue, bool slotted);

// The result's own, or for one of the first release those that it would have had.
Json descriptions_of(const Json& result);

// What a result's descriptions say of one name: that of a metric, or of a distribution.
struct Described {
  std::string quantity;  // the name itself if it is not described
  Statistic statistic = Statistic::value;
  std::string unit{};  // of the metric, such as "slots²"; empty if it has none
};
Described describe(const Json& descriptions, const std::string& name);

}  // namespace slotq::report
