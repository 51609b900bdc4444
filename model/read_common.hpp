#pragma once

#include "model/field.hpp"
#include "model/model.hpp"

// What slotted and continuous-time models read alike.
namespace slotq {

// Checks the top-level keys: those of every model, and `parts`.
void allow_parts(const Field& root, std::vector<std::string> parts);

std::optional<std::int64_t> read_capacity(const Field& root);

Transient read_transient(const Field& field, std::optional<std::int64_t> capacity, std::size_t states,
                         double (*read_time)(const Field&));

// A load of 1 or more. A product such as (1/3) * 3 may round to just below 1, and counts as 1.
inline bool is_saturated(double load) { return load >= 1 - 1e-14; }

}  // namespace slotq
