#pragma once

#include <span>
#include <vector>
#include "sim/random/alias_table.hpp"
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// The steps of a Markov chain that gives a small number with each. An outcome is (next state << bits | that number).
class ChainTables {
 public:
  // outcomes[i] has the probabilities of the outcomes in state i.
  ChainTables(const std::vector<std::vector<double>>& outcomes, unsigned bits, std::span<const double> stationary);

  [[nodiscard]] unsigned bits() const { return bits_; }

 private:
  friend class ChainWalk;

  unsigned bits_;
  std::vector<AliasTable> from_;
  std::vector<std::uint32_t> columns_;  // of all those tables, in one array
  FineChoice first_state_;
};

// One path of such a chain, from its stationary state.
class ChainWalk {
 public:
  ChainWalk(const ChainTables& tables, Pcg random, Pcg escapes, const Kernels& kernels);

  // The outcomes of the next steps, valid until the next call.
  Int* walk(std::size_t steps);

 private:
  void draw(std::size_t steps, Int* outcomes);
  bool walk_in_quarters(const Int* words, std::size_t steps, Int* outcomes) const;

  const ChainTables& tables_;
  const Kernels& kernels_;
  Pcg random_;
  Pcg escapes_;
  std::size_t state_;
  Block words_;
  Block outcomes_;
};

}  // namespace slotq::sim
