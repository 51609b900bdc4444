#include "io/digest.hpp"

#include <array>

namespace slotq {
namespace {

// Slicing by 16 (Kounavis and Berry). Boost.CRC takes one byte a step, and would spend more time on a packet capture
// than its replay does.
constexpr std::size_t slice = 16;
constexpr std::uint64_t reflected_polynomial = 0xC96C5795D7870F42;

// remainders[k][b] is that of the byte b followed by k zero bytes.
constexpr auto remainders = [] {
  std::array<std::array<std::uint64_t, 256>, slice> tables{};
  for (std::size_t byte = 0; byte < 256; ++byte) {
    std::uint64_t remainder = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) remainder = (remainder >> 1U) ^ ((remainder & 1U) * reflected_polynomial);
      table[byte] = remainder;
    }
  }
  return tables;
}();

}  // namespace

void Digest::process_bytes(const void* data, std::size_t size) {
  const auto* bytes = static_cast<const unsigned char*>(data);
  std::uint64_t remainder = remainder_;
  for (; size >= slice; size -= slice, bytes += slice) {
    std::uint64_t next = 0;
#pragma GCC unroll 16
    for (std::size_t i = slice; i > 0; --i) {
      const std::size_t at = i - 1;
      const std::uint64_t carried = at < sizeof remainder ? (remainder >> (8 * at)) & 0xFFU : 0;
      next ^= remainders[slice - i][bytes[at] ^ carried];
    }
    remainder = next;
  }
  for (; size > 0; --size, ++bytes) remainder = remainders[0][(remainder ^ *bytes) & 0xFFU] ^ (remainder >> 8U);
  remainder_ = remainder;
}

}  // namespace slotq
