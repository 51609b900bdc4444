#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "model/formula/evaluator.hpp"

namespace slotq {
struct Model;
}

namespace slotq::formula {

// What a formula about a model may use without running it.
struct Inputs {
  Params params{};
  Params figures{};  // load, arrivals.mean, service.high.variance and the like
  // arrivals.pgf and the like, by name and then by the number of arguments.
  std::map<std::string, std::map<std::size_t, Supplied>> functions{};
};

// They hold copies of the model's laws.
Inputs inputs_of(const Model& model);

}  // namespace slotq::formula
