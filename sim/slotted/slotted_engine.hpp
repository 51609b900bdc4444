#pragma once

#include "sim/engine.hpp"
#include "sim/slotted/input_laws.hpp"
#include "sim/slotted/input_scales.hpp"

namespace slotq::sim {

// What the engines for slotted models share.
class SlottedEngine : public Engine {
 public:
  [[nodiscard]] std::string caveat(const MetricOrder& metric, double length) const final {
    return scales_.caveat(metric, length);
  }

 protected:
  SlottedEngine(const Model& model, const EngineOptions& options, InputLaws laws)
      : model_(model), kernels_(kernels_named(options.simd)), laws_(std::move(laws)), scales_(model) {}

  Model model_;
  const Kernels& kernels_;
  InputLaws laws_;
  InputScales scales_;
};

// The tuned pipeline where it covers the model, and otherwise the readable engine.
std::unique_ptr<Engine> make_slotted_engine(const Model& model, const EngineOptions& options);

}  // namespace slotq::sim
