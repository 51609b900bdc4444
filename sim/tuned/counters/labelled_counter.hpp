#pragma once

#include <vector>
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/counters/block_counter.hpp"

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
    if (counters_.size() <= most_split) return split(values, labels, n);
    for (std::size_t i = 0; i < n; ++i) counters_[labels[i]].add(values[i]);
  }

  void flush() {
    for (BlockCounter& counter : counters_) counter.flush();
  }

 private:
  static constexpr std::size_t most_split = 6;  // with more labels, a pass for each costs more than plain counting

  // Each pass takes out the values of the highest label that is left.
  void split(Int* values, const Int* labels, std::size_t n) {
    for (std::size_t label = counters_.size() - 1; label > 0; --label) {
      const auto level = static_cast<Int>(label);
      BlockCounter& own = counters_[label];
      const std::size_t count =
          kernels_.split(values, labels, level, n, own.room(n), label > 1 ? values : counters_[0].room(n));
      own.commit(count);
      if (label > 1) {
        kernels_.split(labels, labels, level, n, unused_.reserve(n), labels_.reserve(n));
        labels = labels_.data();
      }
      n -= count;
    }
    counters_[0].commit(n);
  }

  const Kernels& kernels_;
  std::vector<BlockCounter> counters_;
  Block values_;
  Block labels_;
  Block unused_;
};

}  // namespace slotq::sim
