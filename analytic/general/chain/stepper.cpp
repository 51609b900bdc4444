#include "analytic/general/chain/stepper.hpp"

#include <algorithm>
#include <numeric>

#include "analytic/underflow.hpp"

namespace slotq::analytic::general {

// The levels whose moves all stay among the repeating levels share a block.
const Stepper::Block& Stepper::block_of(int level) {
  const StateSpace& space = chain_.space();
  const Transitions& transitions = chain_.transitions();
  const int first_shared = space.repeating().first + transitions.deepest_fall();
  const bool is_shared = level >= first_shared && level + transitions.rise(level) <= space.repeating().last;
  const auto [entry, is_new] = blocks_.try_emplace(is_shared ? first_shared : level);
  Block& block = entry->second;
  if (!is_new) return block;
  budget_.spend(3 * price::sparse_term * transitions.moves(level));
  for (const Successors& row : transitions.rows(level)) {
    for (const Move& move : row.moves) {
      const int to = level + move.jump;
      const auto distance = static_cast<std::ptrdiff_t>(space.offset(to) - space.offset(level));
      block.targets.push_back(static_cast<int>(distance) + space.position(to, move.phase));
      block.p.push_back(move.p);
    }
    block.starts.push_back(static_cast<int>(block.p.size()));
    block.exits.push_back(row.exit);
  }
  return block;
}

double Stepper::advance(Weights& weights, double negligible) {
  const StateSpace& space = chain_.space();
  while (std::ssize(by_level_) < weights.levels) by_level_.push_back(&block_of(static_cast<int>(by_level_.size())));
  next_.values.clear();
  next_.levels = 0;
  space.extend(next_, weights.levels - 1 + chain_.transitions().highest_rise());
  const double* from = weights.values.data();
  double* to = next_.values.data();
  // Smaller weights would only slow the loop down, as their products are subnormal.
  const double least = std::min(least_factor, negligible / largest_array);
  double ended = 0;
  std::size_t terms = weights.values.size() + next_.values.size();
  for (int level = 0; level < weights.levels; ++level) {
    const Block& block = *by_level_[level];
    const std::size_t size = block.exits.size();
    for (std::size_t state = 0; state < size; ++state) {
      const double weight = from[state];
      if (weight <= least) continue;
      ended += weight * block.exits[state];
      const int end = block.starts[state + 1];
      for (int k = block.starts[state]; k < end; ++k) to[block.targets[k]] += weight * block.p[k];
      terms += end - block.starts[state] + 1;
    }
    from += size;
    to += size;
  }
  budget_.spend(price::small_block + price::sparse_term * static_cast<double>(terms));

  double dropped = 0;
  while (next_.levels > 0) {
    const std::size_t kept = space.offset(next_.levels - 1);
    dropped = std::accumulate(next_.values.begin() + static_cast<std::ptrdiff_t>(kept), next_.values.end(), dropped);
    if (dropped > negligible) break;
    next_.values.resize(kept);
    --next_.levels;
  }
  std::swap(weights, next_);
  return ended;
}

}  // namespace slotq::analytic::general
