#pragma once

#include <string>
#include <vector>

#include "sim/engine.hpp"

namespace slotq::sim {

// What the input laws alone say about a run: how slowly they make the queue move, and which rare values, too rare
// for the run to meet, would still matter to its results.
class InputScales {
 public:
  explicit InputScales(const Model& model);

  [[nodiscard]] double memory() const { return memory_; }
  [[nodiscard]] std::string caveat(const MetricOrder& metric, double slots) const;

 private:
  struct Input {
    std::string path;
    Distribution law;
    double draws;   // a slot
    bool is_count;  // of packets in one slot, whose effect a capacity bounds
  };
  struct LineState {
    double probability;
    double stay;  // mean, in slots
  };

  void add_input(std::string path, const Distribution& law, double draws, bool is_count);
  void add_arrivals(const SlottedArrivals& arrivals);

  std::vector<Input> inputs_;
  std::vector<LineState> line_states_;
  bool bounded_;
  double memory_ = 1;
};

}  // namespace slotq::sim
