#pragma once

#include <string>

#include "io/error.hpp"

namespace slotq {

// A fault at one JSON path of a model; `complaint` continues the sentence that the path starts.
class ModelError : public InputError {
 public:
  ModelError(const std::string& path, const std::string& complaint)
      : InputError((path.empty() ? "the model" : path) + " " + complaint) {}
};

// A well-formed model that has no steady state.
class UnstableModel : public ModelError {
 public:
  UnstableModel(const std::string& path, const std::string& complaint, double load)
      : ModelError(path, complaint), load_(load) {}
  [[nodiscard]] double load() const { return load_; }

 private:
  double load_;
};

}  // namespace slotq
