#pragma once

#include <map>
#include <vector>

#include "analytic/general/chain/chain.hpp"

namespace slotq::analytic::general {

// Advances a distribution through a chain, one slot at a time. It caches each level's moves with their target indices.
class Stepper {
 public:
  Stepper(const Chain& chain, Budget& budget) : chain_(chain), budget_(budget) {}

  // Returns the weight with which the chain ends in this step. The highest levels are dropped as long as their weights
  // sum to at most `negligible`.
  double advance(Weights& weights, double negligible);

 private:
  struct Block {
    std::vector<int> starts{0};  // of each state's moves
    std::vector<int> targets{};  // counted from the level's first state
    std::vector<double> p{};
    std::vector<double> exits{};
  };

  const Block& block_of(int level);

  const Chain& chain_;
  Budget& budget_;
  std::map<int, Block> blocks_;  // under the lowest level that has each
  std::vector<const Block*> by_level_;
  Weights next_;
};

}  // namespace slotq::analytic::general
