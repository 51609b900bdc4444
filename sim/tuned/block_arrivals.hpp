#pragma once

#include <memory>

#include "sim/observers/usual_observers.hpp"
#include "sim/station/input_laws.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The first stage: an arrival process, a block at a time, from the same streams as its ArrivalSource.
class BlockArrivals {
 public:
  virtual ~BlockArrivals() = default;

  // Sets the block's `arrived`, `arrivals` and `marks`, and appends to `arrival`.
  virtual void arrive(BlockState& block) = 0;
  // Sees the block once its departures are known.
  virtual void depart(const BlockState& /*block*/) {}
  virtual void flush() {}
};

// The law of a slot's count, if the arrivals have just one; otherwise null.
const CountLaw* total_count_law(const ArrivalLaws& laws);

// With `sparse`, which needs a law that skips idle stretches, `arrivals` is left unset.
std::unique_ptr<BlockArrivals> make_block_counts(const ArrivalLaws& laws, bool sparse, const StreamKey& key,
                                                 const Kernels& kernels);

std::unique_ptr<BlockArrivals> make_block_sessions(const SessionLaws& laws, const StreamKey& key,
                                                   const Kernels& kernels, UsualObservers& counts);

}  // namespace slotq::sim
