#pragma once

#include <stdexcept>
#include <string>

#include "model/model.hpp"

// Which models the methods for the far tail apply to.
namespace slotq::sim {

const Coverage& rare_coverage();

// Why neither method applies, as far as the model itself shows that; empty otherwise.
std::string rare_obstacle(const Model& model);

// An obstacle that shows only while an engine is prepared.
class RareObstacle : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace slotq::sim
