#pragma once

#include "sim/engine.hpp"
#include "sim/slotted/input_scales.hpp"
#include "sim/station/input_laws.hpp"
#include "sim/station/limits.hpp"

namespace slotq::sim {

// What the engines for slotted models share.
class SlottedEngine : public Engine {
 public:
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const final {
    return scales_.caveat(metric, length);
  }

  // Throws TooLargeToSimulate.
  SlottedEngine(const Model& model, const EngineOptions& options)
      : Engine(model),
        model_(model),
        kernels_(kernels_named(options.simd)),
        laws_(*model.slotted()),
        scales_(model, laws_.arrival_scales()) {
    require_within_limits(model, laws_.arrival_scales());
  }

 protected:
  Model model_;
  const Kernels& kernels_;
  InputLaws laws_;
  InputScales scales_;
};

// The tuned pipeline where it covers the model, and otherwise the readable engine.
std::unique_ptr<Engine> make_slotted_engine(const Model& model, const EngineOptions& options);

}  // namespace slotq::sim
