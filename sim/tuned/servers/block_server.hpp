#pragma once

#include <memory>
#include "sim/parts/disciplines.hpp"
#include "sim/station/input_laws.hpp"
#include "sim/tuned/block_line.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The second stage: which packets a station admits, and when each of them leaves.
class BlockServer {
 public:
  virtual ~BlockServer() = default;

  // Takes the lost packets out of the block, and sets the server's part of it. If it gives the slots in `departure`,
  // it may leave `served` for list_served(), which is called once the content is known.
  virtual void serve(BlockState& block) = 0;
  virtual void list_served(BlockState& /*block*/) {}

  // Moves on to the next block, and sets `carried`.
  virtual void end_block(BlockState& block) = 0;

  // Between blocks: how long each packet that is present has been there.
  [[nodiscard]] virtual std::vector<std::int64_t> ages(const BlockState& block) = 0;
};

// What every server is made with. All of it outlives the server.
struct ServerSetting {
  const SlottedQueue& queue;
  const InputLaws& laws;
  const BlockLine& line;
  const Attributes& attributes;
  StreamKey key;
  const Kernels& kernels;
};

// A kind of server, and the stations that it takes. The features are those of the station's own parts.
struct ServerForm {
  Coverage coverage;
  bool (*fits)(const SlottedQueue&);
  std::unique_ptr<BlockServer> (*make)(const ServerSetting&);
  // A loop picks one packet at a time, perhaps out of their order within a class. Sessions then need labelled packets,
  // and a slot costs more than in the array stages.
  bool picks_from_room = false;
  bool finds_slots_of_ticks = true;  // see BlockLine
};

// The fastest first.
extern const ServerForm unit_server_form;
extern const ServerForm turn_server_form;
extern const ServerForm priority_server_form;
extern const ServerForm resume_server_form;
extern const ServerForm room_server_form;
extern const ServerForm event_server_form;

// The last of them knows all that the others do.
Features event_server_features();

// No queue grows so long, since its block would overflow first.
inline constexpr Int unlimited = 1 << 30;

inline Int capacity_of(const SlottedQueue& queue) {
  return static_cast<Int>(std::min<std::int64_t>(queue.admission.capacity.value_or(unlimited), unlimited));
}

// Sessions may have a law for each class though all their kinds are of one. Their packets then carry no class.
inline bool has_laws_by_class(const SlottedQueue& queue) {
  return queue.service.by_class() && class_count(queue.arrivals) > 1;
}

// Whether the discipline lets a packet pass those of a lower class.
inline bool reorders_classes(const SlottedQueue& queue) {
  const std::size_t classes = class_count(queue.arrivals);
  return classes > 1 && WaitingRoom(queue.discipline, classes).inserts_by_class();
}

inline void append_ages(const PacketList& packets, std::size_t count, std::vector<std::int64_t>& ages) {
  for (std::size_t i = 0; i < count; ++i) ages.push_back(-packets[Attribute::arrival][i]);
}

// The marks of a block's lost packets.
class Losses {
 public:
  // A 0 for each new packet. The server writes a 1 for each that it turns away.
  Int* marks(const BlockState& block) { return marks_.reserve(block.arrived); }

  // Moves the marked packets to the block's lost ones.
  void take_out(BlockState& block, std::size_t count) {
    block.lost_count = count;
    if (count == 0) return;
    block.packets.split_off(block.carried, block.arrived, marks_.data(), 1, block.lost_packets, 0);
    std::fill_n(marks_.data(), block.arrived, 0);
    block.arrived -= count;
  }

 private:
  Block marks_;
};

}  // namespace slotq::sim
