#pragma once

#include <vector>

#include "sim/kernels/block.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// Feeds a histogram from arrays. The producer writes into room(), and commit() counts what it wrote.
class BlockCounter {
 public:
  BlockCounter(Histogram& histogram, const Kernels& kernels) : histogram_(&histogram), kernels_(&kernels) {}

  std::int32_t* room(std::size_t n) { return values_.reserve(waiting_ + n) + waiting_; }
  void commit(std::size_t n) {
    waiting_ += n;
    if (waiting_ >= 2 * Kernels::count_multiple) count_whole_chunks();
  }
  void add(std::int32_t value) { histogram_->add(value); }

  // Brings the histogram up to date.
  void flush();

 private:
  void count_whole_chunks();

  Histogram* histogram_;
  const Kernels* kernels_;
  Block values_;
  std::size_t waiting_ = 0;
  std::vector<CountingWindow> windows_;
};

}  // namespace slotq::sim
