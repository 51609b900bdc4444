#pragma once

#include <vector>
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
  };

  ClassQueues(std::size_t classes, Attributes attributes, const Kernels& kernels) : kernels_(kernels) {
    std::erase(attributes, Attribute::packet_class);
    for (std::size_t i = 0; i < classes; ++i) queues_.push_back({PacketList(attributes, kernels)});
  }

  Queue& operator[](PacketClass packet_class) { return queues_[packet_class]; }

  // Each class in turn keeps its own new packets, and passes those of higher classes on to the next. What a class gets
  // from the one below is shown to see(that class, the slots, their number).
  template <class See>
  void add_new(const BlockState& block, const See& see) {
    std::size_t n = block.arrived;
    const Int* classes = block.of_new(Attribute::packet_class);
    for (Queue& queue : queues_) queue.packets.reserve(queue.present + n);
    for (std::size_t own = 0; own + 1 < queues_.size(); ++own) {
      Queue& lower = queues_[own];
      Queue& higher = queues_[own + 1];
      const auto level = static_cast<Int>(own + 1);
      for (const Attribute attribute : lower.packets.attributes()) {
        Int* kept = lower.packets[attribute] + lower.present;
        higher.arrived = kernels_.split(own == 0 ? block.of_new(attribute) : kept, classes, level, n,
                                        higher.packets[attribute] + higher.present, kept);
      }
      if (own + 2 < queues_.size()) {
        kernels_.split(classes, classes, level, n, classes_.reserve(block.arrived), unused_.reserve(n));
        classes = classes_.data();
      }
      lower.arrived = n - higher.arrived;
      n = higher.arrived;
      see(own + 1, higher.packets[Attribute::arrival] + higher.present, n);
    }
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
  Block classes_;
  Block unused_;
};

}  // namespace slotq::sim
