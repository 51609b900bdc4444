#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "sim/station/packet.hpp"

namespace slotq::sim {

// Moves the groups of the highest class to the front, and gives those.
inline std::span<PacketGroup> highest_class_first(std::span<PacketGroup> groups) {
  PacketClass highest = 0;
  for (const PacketGroup& group : groups) highest = std::max(highest, group.packet_class);
  const auto is_highest = [&](const PacketGroup& group) { return group.packet_class == highest; };
  return {groups.begin(), std::partition(groups.begin(), groups.end(), is_highest)};
}

// Draws a slot's packets from their groups without replacement, which puts them in uniformly random order.
class GroupDraw {
 public:
  // Returns the number of packets.
  std::int64_t start(std::span<const PacketGroup> groups) {
    std::int64_t packets = 0;
    for (const PacketGroup& group : groups) packets += group.count;
    if (groups.size() > few_groups) build_tree(groups);
    return packets;
  }

  // Takes out the packet at this position among those that are left, and gives its group.
  const PacketGroup& take(std::span<PacketGroup> groups, std::int64_t position) {
    std::size_t index = 0;
    if (groups.size() > few_groups) {
      index = take_from_tree(position);
    } else {
      for (; position >= groups[index].count; ++index) position -= groups[index].count;
    }
    --groups[index].count;
    return groups[index];
  }

 private:
  // Up to this many are searched one by one. More get a Fenwick tree of their counts.
  static constexpr std::size_t few_groups = 32;

  void build_tree(std::span<const PacketGroup> groups) {
    tree_.assign(groups.size() + 1, 0);
    for (std::size_t node = 1; node < tree_.size(); ++node) {
      tree_[node] += groups[node - 1].count;
      if (const std::size_t parent = node + (node & -node); parent < tree_.size()) tree_[parent] += tree_[node];
    }
  }

  // The nodes that the search does not step over are those that hold the packet.
  std::size_t take_from_tree(std::int64_t position) {
    std::size_t passed = 0;
    for (std::size_t step = std::bit_floor(tree_.size() - 1); step > 0; step /= 2) {
      if (passed + step >= tree_.size()) continue;
      if (tree_[passed + step] <= position) {
        passed += step;
        position -= tree_[passed];
      } else {
        --tree_[passed + step];
      }
    }
    return passed;
  }

  std::vector<std::int64_t> tree_;
};

}  // namespace slotq::sim
