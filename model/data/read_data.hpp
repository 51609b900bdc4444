#pragma once

#include <functional>

#include "io/digest.hpp"
#include "model/data/column.hpp"
#include "model/distribution.hpp"
#include "model/read/field.hpp"

namespace slotq {

// For the parts of a model that come from data files.

// Text is a name here, and never a formula.
ColumnName read_column_name(const Field& field);
// A cell as a model spells it: text, or a number as it is written.
std::string read_cell_text(const Field& field);
// The keys "file", "column", "where", "separator" and "decimal".
DataColumn read_data_column(const Field& field);

// Runs `read`, which reads the field's file through and gives its warnings. The file joins the context's digest, and
// each error gets the field's path.
void read_through(const Field& field, const std::function<std::vector<std::string>(Digest&)>& read);

// The shares of the observed values.
law::Table read_observations(const Field& field);

}  // namespace slotq
