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

std::unique_ptr<ArrivalSource> make_arrival_source(const InputLaws& laws, const StreamKey& key, const Kernels& kernels);

}  // namespace slotq::sim
