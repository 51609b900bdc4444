#pragma once

#include <vector>

#include "model/parts/arrivals/markov.hpp"
#include "sim/random/sampler.hpp"
#include "sim/rare/sources/chain.hpp"

namespace slotq::sim {

double source_growth(const ModulatedArrivals& part, double z);
double frozen_growth(const ModulatedArrivals& part, double z);
SourceValues source_values(const ModulatedArrivals& part, double z);

// The copies are independent, so each is tilted by the Perron vector of one.
class TiltedMarkov : public TiltedChain {
 public:
  TiltedMarkov(const ModulatedArrivals& part, double z, Moves moves);

  void advance(SourceState& source, Pcg& random) const;

 private:
  // Draws of one law for many copies. Those that draw 0 are skipped by geometric jumps, and so cost nothing.
  class SparseDraws {
   public:
    explicit SparseDraws(const Distribution& law);

    template <class Use>
    void for_each_positive(std::int64_t copies, Pcg& random, const Use& use) const;
    [[nodiscard]] std::int64_t sum(std::int64_t copies, Pcg& random) const;

   private:
    Sampler any_;
    Sampler positive_;
    double log_zero_;  // log P(0)
  };

  struct State {
    SparseDraws count;
    SparseDraws move;  // 0 for staying, and j + 1 for going to another state j
  };

  std::vector<State> states_;
};

}  // namespace slotq::sim
