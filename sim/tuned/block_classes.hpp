#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sim/observers/usual_observers.hpp"
#include "sim/tuned/block_counter.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The delays of two classes. Within a class the order is first come, first served, so a discipline only decides
// which of the departures are those of high packets.
class BlockClasses {
 public:
  BlockClasses(const Discipline& discipline, const Kernels& kernels, UsualObservers& counts);

  void count_delays(const BlockState& block);
  void flush();

 private:
  struct ClassQueue {
    BlockCounter delays;
    Block arrival{};
    std::size_t present = 0;
  };

  void place_high_packets(const BlockState& block, const std::int32_t* arrival, std::size_t count);

  const Kernels& kernels_;
  bool is_fifo_;
  bool is_priority_;
  ClassQueue low_;
  ClassQueue high_;
  Block is_high_;  // by turn of service

  // Packets are counted from the start of the replication.
  std::int64_t gone_ = 0;
  std::int64_t highs_ = 0;
  std::int64_t last_turn_ = -1;            // of the latest high packet
  std::vector<std::int64_t> lows_before_;  // each reserved place, in a ring, with room for a new one
  std::size_t newest_place_ = 0;
};

}  // namespace slotq::sim
