#pragma once

#include <vector>
#include "sim/tuned/deal.hpp"
#include "sim/tuned/servers/block_server.hpp"

namespace slotq::sim {

// The packets of each class, in the order of their arrival, for a discipline that keeps that order within a class.
class ClassQueues {
 public:
  struct Queue {
    PacketList packets;
    std::size_t present = 0;
    std::size_t arrived = 0;  // in this block
    std::size_t departed = 0;
    Block departure{};

    // Null for an attribute that is not kept.
    [[nodiscard]] Int* of_new(Attribute attribute) const {
      return packets[attribute] != nullptr ? packets[attribute] + (present - arrived) : nullptr;
    }
  };

  ClassQueues(std::size_t classes, Attributes attributes, const Kernels& kernels) : kernels_(kernels) {
    std::erase(attributes, Attribute::packet_class);
    for (std::size_t i = 0; i < classes; ++i) queues_.push_back({PacketList(attributes, kernels)});
  }

  Queue& operator[](PacketClass packet_class) { return queues_[packet_class]; }

  // Gives each class its new packets.
  void add_new(const BlockState& block) {
    const std::size_t n = block.arrived;
    for (Queue& queue : queues_) queue.packets.reserve(queue.present + n);
    for (const Attribute attribute : queues_.front().packets.attributes())
      deal(
          kernels_, block.of_new(attribute), block.of_new(Attribute::packet_class), n, queues_.size(),
          [&](PacketClass i) { return queues_[i].packets[attribute] + queues_[i].present; },
          [&](PacketClass i, std::size_t count) { queues_[i].arrived = count; });
    for (Queue& queue : queues_) queue.present += queue.arrived;
  }

  void list_served(BlockState& block) const {
    for (PacketClass i = 0; i < queues_.size(); ++i)
      block.served.push_back({&queues_[i].packets, queues_[i].departure.data(), queues_[i].departed, i});
  }

  void end_block(std::size_t slots) {
    for (Queue& queue : queues_) {
      queue.present = checked_block_items(static_cast<std::int64_t>(queue.present - queue.departed));
      queue.packets.move_on(queue.departed, queue.present, slots);
      if (queue.present > 0) check_distance(-queue.packets[Attribute::arrival][0]);
    }
  }

  [[nodiscard]] std::vector<std::int64_t> ages() const {
    std::vector<std::int64_t> all;
    for (const Queue& queue : queues_) append_ages(queue.packets, queue.present, all);
    return all;
  }

 private:
  const Kernels& kernels_;
  std::vector<Queue> queues_;
};

}  // namespace slotq::sim
