#pragma once

#include <boost/random/exponential_distribution.hpp>
#include <optional>
#include <vector>

#include "sim/random/alias_table.hpp"

namespace slotq::sim {

// An exponential time with mean 1, by Boost.Random's ziggurat method.
inline double unit_exponential(Pcg& random) { return boost::random::exponential_distribution<double>()(random); }

// Picks an index in proportion to its weight. A certain outcome costs no draw.
class Choice {
 public:
  explicit Choice(std::vector<double> weights);

  [[nodiscard]] std::size_t operator()(Pcg& random) const { return table_ ? table_->draw(random) : only_; }

 private:
  std::optional<AliasTable> table_;
  std::size_t only_ = 0;
};

// One state of a Markov chain in continuous time, from the rates of the ways to leave it.
struct JumpState {
  explicit JumpState(const std::vector<double>& rates);

  [[nodiscard]] double stay(Pcg& random) const { return mean_stay * unit_exponential(random); }

  double mean_stay;
  Choice leave;
};

}  // namespace slotq::sim
