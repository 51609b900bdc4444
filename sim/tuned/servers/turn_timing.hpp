#pragma once

#include <memory>
#include "sim/tuned/servers/block_server.hpp"

namespace slotq::sim {

// The turns of service of the packets that are present, in the order in which they start. Under fifo turn k is that of
// packet k.
struct Turns {
  std::size_t timed = 0;  // the others wait for the server to go on, or for their batch
  Block finish;           // the tick in which each ends
  SlotTotals ends;        // with several servers: the same ticks in increasing order
};

// When the turns end. That does not depend on which packet gets which, so long as the servers never idle by choice.
class TurnTiming {
 public:
  virtual ~TurnTiming() = default;
  // Takes the lost packets out of the block, and times what turns it can. `service` starts with the first turn that
  // has no time yet. Gives the number of service times that it used.
  virtual std::size_t time(BlockState& block, const Int* service, Turns& turns) = 0;
};

// One server that is always on, and no capacity.
std::unique_ptr<TurnTiming> make_lindley_timing(const ServerSetting& setting);

// Up to `most_ordered_servers`, with any capacity and policy.
inline constexpr std::int64_t most_ordered_servers = 16;
std::unique_ptr<TurnTiming> make_workload_timing(const ServerSetting& setting);

// One server of batches that is always on, and no capacity.
std::unique_ptr<TurnTiming> make_batch_timing(const ServerSetting& setting);

// A capacity leaves any further servers without a packet.
inline std::int64_t used_servers(const SlottedQueue& queue) {
  return std::min(queue.servers.count, queue.admission.capacity.value_or(queue.servers.count));
}

}  // namespace slotq::sim
