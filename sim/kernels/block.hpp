#pragma once

#include <algorithm>
#include <array>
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

// Calls visit(index) for each, reading them eight at a time. Many machines let no load pass a store whose address is
// still unknown, so a loop that stores through each index as it reads it would wait for every one.
template <class Visit>
void for_each_index(const std::int32_t* indices, std::size_t n, const Visit& visit) {
  std::size_t i = 0;
  for (; i + 8 <= n; i += 8) {
    std::array<std::uint32_t, 8> batch{};
#pragma GCC unroll 8
    for (std::size_t k = 0; k < 8; ++k) batch[k] = static_cast<const volatile std::int32_t*>(indices)[i + k];
#pragma GCC unroll 8
    for (std::size_t k = 0; k < 8; ++k) visit(batch[k]);
  }
  for (std::size_t k = 0; k < n % 8; ++k) visit(static_cast<std::uint32_t>(indices[i + k]));
}

}  // namespace slotq::sim
