#pragma once

#include <algorithm>
#include <deque>
#include <string>
#include "model/catalogue.hpp"
#include "sim/statistics/tally.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/counters/block_counter.hpp"

namespace slotq::sim {

// The quantity `active_sessions`, of all kinds and of each. As in the readable engine, all the kinds are counted if one
// is wanted.
class BlockSessions {
 public:
  BlockSessions(const SlottedQueue& queue, const Catalogue& catalogue, const Kernels& kernels) : kernels_(kernels) {
    const std::vector<std::string> kinds = queue.session_kind_names();
    const std::string name = "active_sessions";
    if (catalogue.find(name) != nullptr) sums_.emplace_back(name, 0, kinds.size(), kernels);
    const auto is_wanted = [&](const std::string& kind) { return catalogue.find(name + "." + kind) != nullptr; };
    if (std::none_of(kinds.begin(), kinds.end(), is_wanted)) return;
    for (std::size_t kind = 0; kind < kinds.size(); ++kind)
      sums_.emplace_back(name + "." + kinds[kind], kind, kind + 1, kernels);
  }

  void count(const BlockState& block) {
    for (Sum& sum : sums_) {
      Int* active = sum.counter.room(block.slots);
      std::copy_n(block.active_sessions[sum.first_kind], block.slots, active);
      for (std::size_t kind = sum.first_kind + 1; kind < sum.end_kind; ++kind)
        kernels_.sum(active, block.active_sessions[kind], 0, active, block.slots);
      sum.counter.commit(block.slots);
    }
  }

  void report(Tally& tally) {
    for (Sum& sum : sums_) {
      sum.counter.flush();
      tally.quantities[sum.name] = sum.histogram.sample();
    }
  }

 private:
  struct Sum {
    Sum(std::string quantity, std::size_t first, std::size_t end, const Kernels& kernels)
        : name(std::move(quantity)), first_kind(first), end_kind(end), counter(histogram, kernels) {}

    std::string name;
    std::size_t first_kind;
    std::size_t end_kind;
    Histogram histogram;
    BlockCounter counter;
  };

  const Kernels& kernels_;
  std::deque<Sum> sums_;
};

}  // namespace slotq::sim
