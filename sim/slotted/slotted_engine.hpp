#pragma once

#include "sim/engine.hpp"
#include "sim/station/setup.hpp"

namespace slotq::sim {

// What the engines for slotted models share.
class SlottedEngine : public Engine {
 public:
  // Throws TooLargeToSimulate.
  SlottedEngine(const Model& model, const EngineOptions& options)
      : Engine(model), setup_(model, kernels_named(options.simd)) {}

  // A station's results also depend on the inputs of those before it.
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const override {
    for (std::size_t i = 0; i <= metric.quantity().station; ++i)
      if (std::string reason = setup_.stations[i].scales.caveat(metric, length); !reason.empty()) return reason;
    return "";
  }

 protected:
  SlottedSetup setup_;
};

// The tuned pipeline where it covers the model, and otherwise the readable engine.
std::unique_ptr<Engine> make_slotted_engine(const Model& model, const EngineOptions& options);

}  // namespace slotq::sim
