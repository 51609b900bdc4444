#pragma once

#include <cstdint>
#include <vector>

namespace slotq::sim {

// A binary heap of small non-negative numbers by their keys, the least first, from which any of them can be removed.
// Unlike the handles of a library's mutable heap, the numbers stay valid in a copy.
template <class Key>
class IndexedHeap {
 public:
  [[nodiscard]] bool empty() const { return nodes_.empty(); }
  [[nodiscard]] std::int32_t top() const { return nodes_.front().index; }
  [[nodiscard]] const Key& top_key() const { return nodes_.front().key; }
  [[nodiscard]] const Key& key_of(std::int32_t index) const { return nodes_[positions_[index]].key; }

  void push(std::int32_t index, const Key& key) {
    if (static_cast<std::size_t>(index) >= positions_.size()) positions_.resize(index + 1);
    nodes_.push_back({key, index});
    sift_up(nodes_.size() - 1, {key, index});
  }

  // The number must be in the heap.
  void erase(std::int32_t index) {
    std::size_t hole = positions_[index];
    const Node last = nodes_.back();
    nodes_.pop_back();
    if (hole == nodes_.size()) return;
    for (std::size_t child = 2 * hole + 1; child < nodes_.size(); child = 2 * hole + 1) {
      if (child + 1 < nodes_.size() && nodes_[child + 1].key < nodes_[child].key) ++child;
      if (!(nodes_[child].key < last.key)) break;
      place(hole, nodes_[child]);
      hole = child;
    }
    sift_up(hole, last);
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Node& node : nodes_) visit(node.index);
  }

 private:
  struct Node {
    Key key;
    std::int32_t index;
  };

  void place(std::size_t position, const Node& node) {
    nodes_[position] = node;
    positions_[node.index] = static_cast<std::uint32_t>(position);
  }

  void sift_up(std::size_t hole, const Node& node) {
    for (; hole > 0 && node.key < nodes_[(hole - 1) / 2].key; hole = (hole - 1) / 2)
      place(hole, nodes_[(hole - 1) / 2]);
    place(hole, node);
  }

  std::vector<Node> nodes_;
  std::vector<std::uint32_t> positions_;  // by number
};

}  // namespace slotq::sim
