#pragma once

#include <memory>
#include <vector>
#include "sim/observers/usual_observers.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/counters/session_tracker.hpp"
#include "sim/tuned/sorted_exits.hpp"
#include "sim/tuned/sources/slot_counts.hpp"

namespace slotq::sim {

// The first stage: an arrival process, a block at a time.
class BlockArrivals {
 public:
  virtual ~BlockArrivals() = default;
  // Sets the block's `arrived` and `arrivals`, and appends the packets with their slots, classes, sessions and origins.
  virtual void arrive(BlockState& block) = 0;
  // Sees the block once its departures are known.
  virtual void depart(const BlockState& /*block*/) {}
  virtual void flush() {}
};

// What every source is made with.
struct SourceSetting {
  const StreamKey& key;
  const Kernels& kernels;
  bool by_class;  // a slot's packets must go in by class, the highest first
};

// The law of a slot's count, if the arrivals have just one; otherwise null.
const CountLaw* total_count_law(const ArrivalLaws& laws);

// The iid and two_class arrivals. With `sparse`, which needs a law that skips idle stretches, `arrivals` is left unset.
std::unique_ptr<BlockArrivals> make_independent_arrivals(const ArrivalLaws& laws, bool sparse,
                                                         const SourceSetting& setting);

// One process for each class, the lowest first. `names` is empty if there is just one.
std::unique_ptr<BlockArrivals> make_class_arrivals(const std::vector<ProcessLaws>& processes,
                                                   const std::vector<std::string>& names, const SourceSetting& setting);

// Sessions at a station that serves the packets of a class in the order of arrival. It counts the session delays
// itself.
std::unique_ptr<BlockArrivals> make_unlabelled_sessions(const SessionLaws& laws, const SlottedQueue& queue,
                                                        const SourceSetting& setting, UsualObservers& counts);

// Sessions whose packets carry their numbers.
std::unique_ptr<BlockArrivals> make_labelled_sessions(const SessionLaws& laws, const SourceSetting& setting,
                                                      OpenSessions& sessions);

// What the station before has served in the same block.
std::unique_ptr<BlockArrivals> make_forwarded_arrivals(const SortedExits& output, const SourceSetting& setting);

}  // namespace slotq::sim
