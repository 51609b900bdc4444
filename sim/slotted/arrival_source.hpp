#pragma once

#include <memory>
#include <vector>

#include "sim/slotted/input_laws.hpp"
#include "sim/slotted/packet.hpp"
#include "sim/slotted/session_book.hpp"

namespace slotq::sim {

// An arrival process, slot by slot.
class ArrivalSource {
 public:
  virtual ~ArrivalSource() = default;

  // Appends the slot's batches, none of them empty. Sessions that start in it are opened in the book.
  virtual void next_slot(std::int64_t slot, SessionBook& book, std::vector<Batch>& batches) = 0;
  // Forgets the sessions in progress.
  virtual void restart() {}
};

inline void append_classes(std::int64_t high, std::int64_t low, std::vector<Batch>& batches) {
  if (high > 0) batches.emplace_back() = {.count = high, .packet_class = PacketClass::high};
  if (low > 0) batches.emplace_back() = {.count = low};
}

// Throws std::length_error past the limit.
void check_active_sessions(std::int64_t active, std::int64_t starting);

std::unique_ptr<ArrivalSource> make_arrival_source(const InputLaws& laws, const StreamKey& key, const Kernels& kernels);

}  // namespace slotq::sim
