#pragma once

#include <boost/crc.hpp>
#include <cstdint>
#include <string_view>

namespace slotq {

// CRC-64/XZ, which tells apart models and finds damage in stored results. It is no defence against forgery.
using Digest = boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~std::uint64_t{0}, ~std::uint64_t{0}, true, true>;

inline std::uint64_t digest(std::string_view bytes) {
  Digest crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

}  // namespace slotq
