#pragma once

#include <memory>

#include "sim/observers/usual_observers.hpp"
#include "sim/tuned/block_line.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The second stage: when the services end. With one service law that does not depend on the order of service.
class BlockServer {
 public:
  virtual ~BlockServer() = default;

  // Sets the block's `departed` and `departure`. `service` has one time for each new packet.
  virtual void serve(BlockState& block, const std::int32_t* service) = 0;
  // Sees the delays of the block's departures, if it is measured.
  virtual void see_delays(const BlockState& /*block*/, const std::int32_t* /*delay*/) {}
  // Moves on to the next block.
  virtual void end_block(const BlockState& block) = 0;
  virtual void flush() {}
};

// A server that is always on; `line` is null if that is always accessible.
std::unique_ptr<BlockServer> make_lindley_server(const LineStrides* line, bool constant_service, const StreamKey& key,
                                                 const Kernels& kernels);

std::unique_ptr<BlockServer> make_policy_server(const Policy& policy, const Kernels& kernels, UsualObservers& counts);

// Refuses, by BlockOverflow, a backlog of work that the next block's sums could not hold.
void check_work_ahead(std::int32_t slots);

}  // namespace slotq::sim
