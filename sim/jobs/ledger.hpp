#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "sim/statistics/pool.hpp"

namespace slotq::sim {

// The finished replications of a job, pooled by pairwise summation along one fixed binary tree: 0 with 1, 2 with 3,
// then those pairs, and so on. The total therefore has the same bits, whichever process ran which replication and in
// whatever order they finished. A run of n consecutive replications takes only about log n nodes.
class Ledger {
 public:
  // Adds the node of the tree that starts at replication `first`. False, and no change, if it overlaps one here.
  bool add(std::int64_t first, Pool node);

  // The first replication from `index` on that is not here.
  [[nodiscard]] std::int64_t next_missing(std::int64_t index) const;
  [[nodiscard]] std::int64_t end() const;  // one past the last replication here
  [[nodiscard]] Pool total() const;
  [[nodiscard]] const std::map<std::int64_t, Pool>& nodes() const { return nodes_; }

 private:
  std::map<std::int64_t, Pool> nodes_;  // by first replication
};

}  // namespace slotq::sim
