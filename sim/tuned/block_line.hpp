#pragma once

#include <vector>

#include "model/slotted.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/random/alias_table.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The law of several slots of a line at once: from each state, which of them are accessible and the state after.
class LineStrides {
 public:
  explicit LineStrides(const Line& line);

 private:
  friend class BlockLine;

  unsigned slots_;                      // in one stride
  std::vector<AliasTable> from_;        // outcome = state after << slots_ | one bit a slot
  std::vector<std::uint32_t> columns_;  // of all those tables, in one array
  FineChoice first_state_;
};

// The line's clock. A tick is an accessible slot; on that clock the server is never interrupted.
class BlockLine {
 public:
  BlockLine(const LineStrides& strides, const StreamKey& key, const Kernels& kernels);

  // Runs the line through a block, and returns its number of ticks.
  std::int32_t advance(std::size_t slots);

  [[nodiscard]] const std::int32_t* ticks_through() const { return ticks_.data(); }   // by slot
  [[nodiscard]] const std::int32_t* slot_of_tick() const { return slots_.before(); }  // ticks count from 1

 private:
  void walk(std::size_t draws, std::int32_t* outcomes);
  bool walk_in_quarters(const std::int32_t* words, std::size_t draws, std::int32_t* outcomes) const;

  const LineStrides& strides_;
  const Kernels& kernels_;
  Pcg random_;
  Pcg escapes_;
  std::size_t state_;
  std::uint32_t spare_bits_ = 0;  // of the last stride, for the next block
  std::size_t spare_count_ = 0;
  Block words_;
  Block outcomes_;
  Buffer<std::uint8_t> bits_;
  Block ticks_;
  SlotTotals slots_;
};

}  // namespace slotq::sim
