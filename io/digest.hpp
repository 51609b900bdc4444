#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace slotq {

// CRC-64/XZ, which tells apart models and finds damage in stored results. It is no defence against forgery.
class Digest {
 public:
  void process_bytes(const void* data, std::size_t size);
  [[nodiscard]] std::uint64_t checksum() const { return ~remainder_; }

 private:
  std::uint64_t remainder_ = ~std::uint64_t{0};
};

inline std::uint64_t digest(std::string_view bytes) {
  Digest crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

}  // namespace slotq
