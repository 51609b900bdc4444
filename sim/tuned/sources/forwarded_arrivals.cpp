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

  // An insertion sort, which keeps the random order within a class.
  static void sort_by_class(BlockState& block) {
    const Int* slot = block.of_new(Attribute::arrival);
    const Int* classes = block.of_new(Attribute::packet_class);
    for (std::size_t i = 1; i < block.arrived; ++i)
      for (std::size_t j = i; j > 0 && slot[j - 1] == slot[j] && classes[j - 1] < classes[j]; --j)
        for (const Attribute attribute : block.packets.attributes())
          std::swap(block.of_new(attribute)[j - 1], block.of_new(attribute)[j]);
  }

  const SortedExits& output_;
  const Kernels& kernels_;
  bool by_class_;
  SlotShuffle order_;
  Block scratch_;
};

}  // namespace

std::unique_ptr<BlockArrivals> make_forwarded_arrivals(const SortedExits& output, const SourceSetting& setting) {
  return std::make_unique<ForwardedPackets>(output, setting);
}

}  // namespace slotq::sim
