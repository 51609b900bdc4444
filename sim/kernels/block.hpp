#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>

namespace slotq::sim {

// An array for the kernels: aligned to a cache line, with slack behind it that they may read and overwrite.
template <class T>
class Buffer {
 public:
  static constexpr std::size_t slack = 128;

  Buffer() { grow(slack); }

  // Makes room for `size` values. Those that it held stay; new ones are 0.
  T* reserve(std::size_t size) {
    if (size + slack > capacity_) grow(size + size / 4 + slack);
    return data();
  }

  [[nodiscard]] T* data() const { return values_.get(); }
  T& operator[](std::size_t i) const { return data()[i]; }

 private:
  static constexpr std::align_val_t alignment{64};
  struct Release {
    void operator()(T* values) const { ::operator delete(values, alignment); }
  };

  void grow(std::size_t capacity) {
    std::unique_ptr<T, Release> larger(static_cast<T*>(::operator new(capacity * sizeof(T), alignment)));
    std::fill(std::copy_n(data(), capacity_, larger.get()), larger.get() + capacity, T{});
    values_ = std::move(larger);
    capacity_ = capacity;
  }

  std::unique_ptr<T, Release> values_;
  std::size_t capacity_ = 0;
};

using Block = Buffer<std::int32_t>;

}  // namespace slotq::sim
