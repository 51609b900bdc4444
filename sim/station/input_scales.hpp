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
  InputScales(const SlottedQueue& queue, const ArrivalScales& arrivals);

  [[nodiscard]] double memory() const { return memory_; }
  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double slots) const;

 private:
  struct ChainState {
    std::string chain;
    std::size_t number;  // from 1
    double probability;
    double stay;     // mean, in slots
    double entries;  // a slot
  };

  // A stretch of slots in which a source sends.
  struct Burst {
    std::string path;
    double active;   // the mean number in progress
    double length;   // of those that carry most of the content
    double backlog;  // the packets that two at once can leave
  };

  [[nodiscard]] std::string unmet_overlaps(const MetricEstimate& metric, double slots) const;
  [[nodiscard]] std::string unmet_pauses(const MetricEstimate& metric, double slots) const;
  [[nodiscard]] std::string heavy_first_pause(const MetricEstimate& metric) const;
  void add_input(const InputLaw& input);
  void add_chain(const InputChain& chain);
  void add_policy(const SlottedQueue& queue, const Policy& policy);
  void add_patience(const SlottedQueue& queue);

  std::vector<InputLaw> inputs_;
  std::vector<PlacedLaw> pauses_;
  std::vector<Burst> bursts_;
  std::vector<ChainState> chain_states_;
  bool bounded_;
  double memory_ = 1;
};

}  // namespace slotq::sim
