#pragma once

#include <string>
#include <vector>
#include "sim/engine.hpp"
#include "sim/random/sampler.hpp"
#include "sim/station/setup.hpp"

namespace slotq::sim {

// Estimates the correlations that a model measures of its line. The line does not depend on the queue, so it is run
// alone, from its steady state.
class LaggedLine {
 public:
  explicit LaggedLine(const Model& model);

  [[nodiscard]] bool is_measured() const { return !names_.empty(); }
  void add_runs(const StreamKey& key, const Window& window, Tally& tally) const;

  // As for an Engine; empty for any other metric.
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double slots) const;

 private:
  std::vector<std::string> names_;
  std::vector<Sampler> moves_;  // by state
  FineChoice first_state_;
  std::vector<double> centred_;
  double largest_product_ = 0;  // of two centred states, over their variance
};

}  // namespace slotq::sim
