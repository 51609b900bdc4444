#pragma once

#include <memory>
#include <vector>

#include "model/parts/arrivals/markov.hpp"
#include "sim/random/count_stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

struct ModulatedLaws {
  struct State {
    CountLaw count;
    CountLaw move;  // 0 for staying, and j + 1 for going to another state j
  };

  explicit ModulatedLaws(const ModulatedArrivals& part);

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] static bool is_constant() { return false; }

  std::vector<State> states;
  std::vector<double> stationary;
  std::int64_t copies;
  ArrivalScales scales;
};

// A row of a transition matrix as the law of a State's move.
Distribution law_of_move(const std::vector<double>& row, std::size_t from);

// The scales of a source that brings counts[i] in state i. A stay in a state that brings more than the average is a
// burst, as a session is.
ArrivalScales scales_of_modulated(const std::string& path, const Matrix& transitions,
                                  const std::vector<Distribution>& counts, double copies);

}  // namespace slotq::sim
