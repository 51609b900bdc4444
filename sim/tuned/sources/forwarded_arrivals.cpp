#include "model/limits.hpp"
#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {
namespace {

class ForwardedPackets final : public BlockArrivals {
 public:
  ForwardedPackets(const SortedExits& output, const SourceSetting& setting)
      : output_(output), kernels_(setting.kernels), by_class_(setting.by_class), order_(setting.key, setting.kernels) {}

  void arrive(BlockState& block) override {
    const Exits& exits = output_.exits();
    const PacketList& before = *exits.packets;
    const std::size_t n = checked_block_items(static_cast<std::int64_t>(exits.count));
    block.set_arrived(n);
    std::copy_n(output_.totals().through(), block.slots, block.arrivals.reserve(block.slots));
    std::copy_n(exits.slot, n, block.of_new(Attribute::arrival));
    std::copy_n(before[before[Attribute::origin] != nullptr ? Attribute::origin : Attribute::arrival], n,
                block.of_new(Attribute::origin));
    for (const Attribute attribute : {Attribute::packet_class, Attribute::session})
      if (before[attribute] != nullptr) std::copy_n(before[attribute], n, block.of_new(attribute));
    if (!has_groups(exits)) return;
    order_.shuffle(block, false);
    if (by_class_) sort_by_class(block);
  }

 private:
  // Whether some slot has several packets.
  bool has_groups(const Exits& exits) {
    if (exits.count < 2) return false;
    Int* overlap = scratch_.reserve(exits.count);
    kernels_.difference(exits.slot, exits.slot + 1, 0, overlap, exits.count - 1);
    return kernels_.first_at_least(overlap, 0, exits.count - 1) < exits.count - 1;
  }

  // Within a class the packets keep their random order.
  void sort_by_class(BlockState& block) {
    constexpr unsigned place_bits = 20;  // for the packets of a block
    const std::size_t n = block.arrived;
    const Int* slot = block.of_new(Attribute::arrival);
    const Int* classes = block.of_new(Attribute::packet_class);
    Int* keys = keys_.reserve(n);
    for (std::size_t i = 0; i < n; ++i) keys[i] = static_cast<Int>((limits::classes - classes[i]) << place_bits | i);
    for (std::size_t first = 0; first < n;) {
      const std::size_t end = block.arrivals.through()[slot[first]];
      std::sort(keys + first, keys + end);
      first = end;
    }
    for (const Attribute attribute : block.packets.attributes()) {
      Int* values = block.of_new(attribute);
      const Int* before = scratch_.reserve(n);
      std::copy_n(values, n, scratch_.data());
      for (std::size_t i = 0; i < n; ++i) values[i] = before[keys[i] & ((1 << place_bits) - 1)];
    }
  }

  const SortedExits& output_;
  const Kernels& kernels_;
  bool by_class_;
  SlotShuffle order_;
  Block scratch_;
  Block keys_;
};

}  // namespace

std::unique_ptr<BlockArrivals> make_forwarded_arrivals(const SortedExits& output, const SourceSetting& setting) {
  return std::make_unique<ForwardedPackets>(output, setting);
}

}  // namespace slotq::sim
