#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/data/column.hpp"

// For a model that names no column. One is taken only if no other could be meant.
namespace slotq {

// Whether the cell could be one of the values, though perhaps a missing one or in a form that cannot be read.
bool is_candidate(std::string_view cell, const DataColumn& column);

// Whether a column's name says that it holds times.
bool names_a_time(std::string_view name);

// The end of the message that asks for a choice among these columns.
std::string several_candidates(const std::vector<std::string>& columns, const DataColumn& column);

// The end of the message for a name that none of these is.
std::string nearest_names(const std::string& name, const std::vector<std::string>& known);

}  // namespace slotq
