#pragma once

#include <vector>
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/counters/block_counter.hpp"
#include "sim/tuned/deal.hpp"

namespace slotq::sim {

// Feeds one of several histograms with each value, by a label such as its class.
class LabelledCounter {
 public:
  template <class Histograms>
  LabelledCounter(Histograms& histograms, const Kernels& kernels) : kernels_(kernels) {
    for (std::size_t i = 0; i < histograms.size(); ++i) counters_.emplace_back(histograms[i], kernels);
  }

  // Counts later[i] - earlier[i] under labels[i], or all under `common` if there are no labels.
  void add_differences(const Int* later, const Int* earlier, std::size_t n, const Int* labels, std::size_t common) {
    Int* values = labels != nullptr ? values_.reserve(n) : counters_[common].room(n);
    kernels_.difference(later, earlier, 0, values, n);
    if (labels == nullptr) return counters_[common].commit(n);
    if (counters_.size() <= most_dealt)
      return deal(
          kernels_, values, labels, n, counters_.size(), [&](std::size_t label) { return counters_[label].room(n); },
          [&](std::size_t label, std::size_t count) { counters_[label].commit(count); });
    for (std::size_t i = 0; i < n; ++i) counters_[labels[i]].add(values[i]);
  }

  void flush() {
    for (BlockCounter& counter : counters_) counter.flush();
  }

 private:
  static constexpr std::size_t most_dealt = 6;  // with more labels, a pass for each costs more than plain counting

  const Kernels& kernels_;
  std::vector<BlockCounter> counters_;
  Block values_;
};

}  // namespace slotq::sim
