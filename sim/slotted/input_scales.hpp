#pragma once

#include <string>
#include <vector>

#include "sim/engine.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

// What the input laws alone say about a run: how slowly they make the queue move, and which rare values, too rare
// for the run to meet, would still matter to its results.
class InputScales {
 public:
  InputScales(const Model& model, const ArrivalScales& arrivals);

  [[nodiscard]] double memory() const { return memory_; }
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double slots) const;

 private:
  struct LineState {
    double probability;
    double stay;  // mean, in slots
  };

  void add_input(const InputLaw& input);

  std::vector<InputLaw> inputs_;
  std::vector<LineState> line_states_;
  bool bounded_;
  double memory_ = 1;
};

}  // namespace slotq::sim
