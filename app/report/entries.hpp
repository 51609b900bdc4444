#pragma once

#include <string>
#include <vector>
#include "app/report/json.hpp"

namespace slotq::report {

// The cells that every table makes of a metric's or a distribution's entry in a result.

// An estimate, to the second digit of its standard error.
std::string estimate_cell(const Json& value, const Json& std_error);
std::string estimate_cell(const Json& sim);
// The standard error, or the one-sided bound that stands in for it.
std::string error_cell(const Json& sim);
std::string deviation_cell(const Json& entry);

// The reason for the entry's verdict, or else the warning on its estimate; empty if it has neither.
std::string caution_of(const Json& entry);
// Whether it disagrees, or is too far off to agree.
bool is_alarming(const Json& entry);

// One of a result's metrics, formulas, distributions or balances.
struct NamedEntry {
  std::string name;  // for a reader, such as "the distribution of delay"
  const Json* entry;
};
std::vector<NamedEntry> entries_of(const Json& point);

// Such as "Little's law", for a key of the point's "balances".
std::string name_of_balance(const Json& point, const std::string& key);

// Such as "1 point" or "3 points".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace slotq::report
