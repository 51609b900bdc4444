#pragma once

#include "model/model.hpp"
#include "model/read/field.hpp"

// What slotted and continuous-time models read alike.
namespace slotq {

// Checks the top-level keys: those of every model, and `parts`.
void allow_parts(const Field& root, std::vector<std::string> parts);

// Refuses a part whose type is one of `types`, which belong to the other kind of time. `fix` continues the message.
void refuse_types(const Field& field, const std::vector<std::string>& types, const std::string& fix);

// A name that becomes part of metric names, as in session_delay.NAME.mean.
std::string read_name_in_metrics(const Field& field, const std::vector<std::string>& also_taken);

Transient read_transient(const Field& field, std::optional<std::int64_t> capacity, std::size_t states,
                         double (*read_time)(const Field&));

}  // namespace slotq
