#include "sim/engine.hpp"

#include "sim/continuous/event_engine.hpp"
#include "sim/slotted/slotted_engine.hpp"

namespace slotq::sim {

std::unique_ptr<Engine> make_engine(const Model& model, const EngineOptions& options) {
  return model.continuous() != nullptr ? make_event_engine(model) : make_slotted_engine(model, options);
}

}  // namespace slotq::sim
