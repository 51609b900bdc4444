#pragma once

#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The service times of one stream, in the order in which they are used. Draws that a block leaves stay for the next.
class ServiceTimes {
 public:
  ServiceTimes(const Sampler& law, Pcg random, const Kernels& kernels)
      : kernels_(&kernels), draws_(law, random, kernels) {}

  // At least the next n.
  const Int* peek(std::size_t n) {
    next_ = kept_.data();
    if (n <= count_) return next_;
    next_ = draws_.take(n - count_);
    check_sum(n, draws_);
    if (count_ > 0) {
      std::copy_n(next_, n - count_, kept_.reserve(n) + count_);
      next_ = kept_.data();
    }
    count_ = n;
    return next_;
  }

  // Once after each peek().
  void use(std::size_t n) {
    count_ -= n;
    kernels_->shifted(next_ + n, 0, kept_.reserve(count_), count_);
  }

 private:
  const Kernels* kernels_;
  Variates draws_;
  Block kept_;
  const Int* next_ = nullptr;
  std::size_t count_ = 0;
};

inline std::int64_t sum_of(const Int* values, std::size_t n, const Kernels& kernels, SlotTotals& room) {
  kernels.running_sum(values, 0, room.reserve(n), n);
  return room.before()[n];
}

}  // namespace slotq::sim
