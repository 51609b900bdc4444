#include "sim/jobs/ledger.hpp"

#include <algorithm>
#include <utility>

namespace slotq::sim {

bool Ledger::add(std::int64_t first, Pool node) {
  const auto after = nodes_.lower_bound(first);
  if (next_missing(first) != first || (after != nodes_.end() && after->first < first + node.replications)) return false;
  for (;;) {
    const std::int64_t size = node.replications;
    const auto sibling = nodes_.find(first ^ size);
    if (sibling == nodes_.end() || sibling->second.replications != size) break;
    if (sibling->first < first) {
      std::swap(node, sibling->second);
      first = sibling->first;
    }
    node += sibling->second;
    nodes_.erase(sibling);
  }
  nodes_.emplace(first, std::move(node));
  return true;
}

std::int64_t Ledger::next_missing(std::int64_t index) const {
  auto node = nodes_.upper_bound(index);
  if (node != nodes_.begin()) --node;
  for (; node != nodes_.end() && node->first <= index; ++node)
    index = std::max(index, node->first + node->second.replications);
  return index;
}

std::int64_t Ledger::end() const {
  return nodes_.empty() ? 0 : nodes_.rbegin()->first + nodes_.rbegin()->second.replications;
}

Pool Ledger::total() const {
  Pool total;
  for (const auto& node : nodes_) total += node.second;
  return total;
}

}  // namespace slotq::sim
