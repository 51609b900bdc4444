#pragma once

#include "model/model.hpp"
#include "model/read/field.hpp"

namespace slotq {

// A rate or a length of time: above 0, and within the limits that keep its powers finite.
double read_scale(const Field& field);

// A square matrix of rates, of which only those on the diagonal may be negative, and those only if allowed. A rate
// below 0 by rounding is read as 0. That is judged against the largest entry of its row, here or in `beside`.
Matrix read_rates(const Field& field, bool negative_diagonal, const Matrix& beside = {});

// Whether a row of rates that should sum to 0 misses by no more than rounding, which is judged against its
// diagonal entry. A miss that is more than binary rounding adds a warning.
bool sums_to_zero(const Field& row, double sum, double diagonal);

bool has_type(const Field& field, std::string_view type);

SemiMarkovService read_continuous_service(const Field& field);

// A whole continuous-time model, from the top level of its file.
Model read_continuous_model(const Field& root);

}  // namespace slotq
