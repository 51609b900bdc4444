#include "sim/engine.hpp"

#include "sim/continuous/event_engine.hpp"
#include "sim/rare/rare_engines.hpp"
#include "sim/slotted/slotted_engine.hpp"
#include "sim/slotted/trace_engine.hpp"

namespace slotq::sim {

std::unique_ptr<Engine> make_engine(const Model& model, const EngineOptions& options) {
  if (options.rare > 0)
    return options.rare_method == RareMethod::tilting ? make_tilting_engine(model, options)
                                                      : make_splitting_engine(model, options);
  if (model.has_trace()) return make_trace_engine(model, options);
  return model.continuous() != nullptr ? make_event_engine(model) : make_slotted_engine(model, options);
}

}  // namespace slotq::sim
