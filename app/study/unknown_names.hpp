#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/study/points.hpp"
#include "model/formula/program.hpp"

// Finds the names in a formula that no result will have, and says which may be meant.
namespace slotq::study {

// The first model at the first point where it is valid. Without a grid its fault is thrown.
std::optional<Model> first_valid_model(const Sweep& plan);

// Whether the name starts with another author's word for one of slotq's.
bool has_synonym(const std::string& name);

// Continues a sentence about the formula.
std::string unknown_name(const formula::Call& wanted, const Model& model);

// Throws InputError with that message for a name that the first model has at no point, before anything is simulated.
void require_known(const std::vector<formula::Call>& observed, const Sweep& plan, const Model& first);

}  // namespace slotq::study
