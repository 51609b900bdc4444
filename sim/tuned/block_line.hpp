#pragma once

#include <memory>
#include <optional>
#include "model/parts/line.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/chain_walk.hpp"
#include "sim/tuned/sources/slot_counts.hpp"

namespace slotq::sim {

// What the replications share of a line.
struct BlockLineLaws {
  explicit BlockLineLaws(const Line& line);

  std::optional<ChainTables> strides;  // of a line with an access: each step gives a bit for each of several slots
  std::optional<SojournLaws> work;
};

// Values on the line's clock, each of which is values[i] + offset.
struct Ticks {
  const Int* values;
  Int offset;
};

// The line's clock. A tick is a unit of service that the line allows, so on this clock a server is never interrupted.
// The ticks of a block count from 1; but if the line is always accessible, each slot's number is its tick.
class BlockLine {
 public:
  // Without `finds_slots`, slot_of() and slots_of() must not be called.
  BlockLine(const BlockLineLaws& laws, const StreamKey& key, const Kernels& kernels, bool finds_slots = true);

  // Runs the line through the next block.
  void advance(std::size_t slots);

  [[nodiscard]] bool is_plain() const { return !strides_ && !work_; }
  [[nodiscard]] bool does_work() const { return work_ != nullptr; }
  [[nodiscard]] Int span() const { return span_; }  // the block's number of ticks
  [[nodiscard]] Int last_tick() const { return is_plain() ? span_ - 1 : span_; }

  [[nodiscard]] Int tick_through(Int slot) const { return is_plain() ? slot : ticks_.through()[slot]; }
  // A tick of an earlier block gives a slot that is at most 0.
  [[nodiscard]] Int slot_of(Int tick) const {
    if (is_plain()) return tick;
    if (strides_) return slots_.before()[tick];
    return static_cast<Int>(std::lower_bound(ticks_.through(), ticks_.through() + block_slots_, tick) -
                            ticks_.through());
  }

  // The same for a tick that lies in slot `first` or soon after.
  [[nodiscard]] Int slot_from(Int first, Int tick) const {
    if (!work_) return slot_of(tick);
    return first + static_cast<Int>(kernels_.first_at_least(ticks_.through() + first, tick, block_slots_ - first));
  }
  // The block's ticks in slots 0 to t, counted from 1 on every line.
  [[nodiscard]] const Int* ticks() const { return is_plain() ? plain_ticks_.up_to(block_slots_) : ticks_.through(); }

  // tick_through() and slot_of() for lists that are in order. The result may lie in `room`.
  const Int* ticks_through(const Int* slots, std::size_t n, Block& room) const;
  Ticks ticks_before(const Int* slots, std::size_t n, Block& room) const;
  const Int* slots_of(const Int* ticks, std::size_t n, Block& room) const;

 private:
  void draw_access(std::size_t slots);

  const Kernels& kernels_;
  bool finds_slots_;
  std::optional<ChainWalk> strides_;
  unsigned stride_ = 0;
  std::unique_ptr<SlotCounts> work_;
  std::size_t block_slots_ = 0;
  Int span_ = 0;
  std::uint32_t spare_bits_ = 0;  // of the last stride, for the next block
  std::size_t spare_count_ = 0;
  Buffer<std::uint8_t> bits_;
  SlotTotals ticks_;
  SlotTotals slots_;
  mutable Counting plain_ticks_;  // made when they are first asked for
};

}  // namespace slotq::sim
