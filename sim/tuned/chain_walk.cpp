#include "sim/tuned/chain_walk.hpp"

#include <array>
#include <bit>

namespace slotq::sim {

ChainTables::ChainTables(const std::vector<std::vector<double>>& outcomes, unsigned bits,
                         std::span<const double> stationary)
    : bits_(bits), first_state_(stationary) {
  for (const std::vector<double>& chances : outcomes) {
    const AliasTable& table = from_.emplace_back(chances, chances.size());
    columns_.insert(columns_.end(), table.columns().begin(), table.columns().end());
  }
}

ChainWalk::ChainWalk(const ChainTables& tables, Pcg random, Pcg escapes, const Kernels& kernels)
    : tables_(tables), kernels_(kernels), random_(random), escapes_(escapes), state_(tables.first_state_(escapes_)) {}

// Each step waits for the state that the last one ended in. So four quarters of the block are walked at once, all
// from the first state, and then each quarter's start is walked again from its true state until the two walks meet.
// False if an escape came up: those must be drawn in order.
bool ChainWalk::walk_in_quarters(const Int* words, std::size_t steps, Int* outcomes) const {
  const unsigned bits = tables_.bits_;
  const std::uint32_t escape = tables_.from_.front().escape();
  const int table_bits = std::countr_one(escape);
  const std::uint32_t* columns = tables_.columns_.data();
  const auto step = [&](std::size_t state, std::size_t i) {
    return AliasTable::lookup(columns + (state << table_bits), escape, words[i]);
  };
  const std::size_t quarter = steps / 4;
  std::array<std::size_t, 4> states{state_, state_, state_, state_};
  for (std::size_t i = 0; i < quarter; ++i) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < 4; ++k) {
      const std::uint32_t outcome = step(states[k], k * quarter + i);
      if (outcome == escape) return false;
      outcomes[k * quarter + i] = static_cast<Int>(outcome);
      states[k] = outcome >> bits;
    }
  }
  for (std::size_t i = quarter; i < steps; ++i) {
    const auto outcome = static_cast<Int>(step(i > 0 ? outcomes[i - 1] >> bits : state_, i));
    if (outcome == static_cast<Int>(escape)) return false;
    const bool has_met = outcomes[i] >> bits == outcome >> bits;
    outcomes[i] = outcome;
    if (has_met && i < 4 * quarter) i += quarter - 1 - i % quarter;
  }
  return true;
}

void ChainWalk::draw(std::size_t steps, Int* outcomes) {
  const std::size_t words = Kernels::whole_draws(steps);
  const AliasTable& first = tables_.from_.front();
  if (tables_.from_.size() == 1) {
    if (!kernels_.alias_draws(random_, first.columns(), 0, outcomes, words)) return;
    for (std::size_t i = 0; i < steps; ++i)
      if (outcomes[i] == static_cast<Int>(first.escape())) outcomes[i] = static_cast<Int>(first.after_escape(escapes_));
    return;
  }
  kernels_.random_words(random_, words_.reserve(steps), words);
  if (walk_in_quarters(words_.data(), steps, outcomes)) return;
  for (std::size_t i = 0; i < steps; ++i) {
    const AliasTable& table = tables_.from_[i > 0 ? outcomes[i - 1] >> tables_.bits_ : state_];
    const std::uint32_t symbol = AliasTable::lookup(table.columns().data(), table.escape(), words_[i]);
    outcomes[i] = static_cast<Int>(symbol == table.escape() ? table.after_escape(escapes_) : symbol);
  }
}

Int* ChainWalk::walk(std::size_t steps) {
  Int* outcomes = outcomes_.reserve(steps);
  draw(steps, outcomes);
  if (steps > 0) state_ = outcomes[steps - 1] >> tables_.bits_;
  return outcomes;
}

}  // namespace slotq::sim
