#pragma once

#include <optional>
#include "sim/tuned/servers/class_order.hpp"

namespace slotq::sim {

// Which packet gets each turn of service: the next in the order of arrival, or the one that a ClassOrder chooses.
class TurnOrder {
 public:
  static bool fits(const SlottedQueue& queue) {
    return !reorders_classes(queue) || class_count(queue.arrivals) <= ClassOrder::most_classes;
  }

  explicit TurnOrder(const ServerSetting& setting) {
    if (reorders_classes(setting.queue)) classes_.emplace(setting);
  }

  // Without classes to reorder, the packets at the front of the block's list leave in these slots.
  void list_served(BlockState& block, const Int* slots) {
    if (classes_) return classes_->list_served(block);
    block.served.push_back({&block.packets, slots, block.departed});
  }

  void end_block(BlockState& block) {
    block.carried = checked_block_items(static_cast<std::int64_t>(block.carried + block.arrived - block.departed));
    block.packets.move_on(block.departed, block.carried, block.slots);
    if (block.carried > 0) check_distance(-block.packets[Attribute::arrival][0]);
    if (classes_) classes_->queues().end_block(block.slots);
  }

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& block) {
    if (classes_) return classes_->queues().ages();
    std::vector<std::int64_t> all;
    append_ages(block.packets, block.carried, all);
    return all;
  }

 private:
  std::optional<ClassOrder> classes_;
};

}  // namespace slotq::sim
