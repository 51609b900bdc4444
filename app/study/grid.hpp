#pragma once

#include <string>
#include <vector>

#include "model/formula/expression.hpp"

namespace slotq::study {

struct Axis {
  std::string name;  // of a param
  std::vector<double> values;
};

// From NAME=FIRST:LAST[:STEP] or NAME=A,B,C; ranges may stand in the list. Throws InputError.
Axis parse_axis(const std::string& text);

// Every combination, with the last axis changing fastest. No axes give one empty point. Throws InputError.
std::vector<Params> grid_points(const std::vector<Axis>& axes);

}  // namespace slotq::study
