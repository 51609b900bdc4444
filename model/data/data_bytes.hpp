#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "io/digest.hpp"
#include "io/file.hpp"
#include "io/gzip.hpp"

namespace slotq {

// The content of a data file, a piece at a time, and unpacked if it is compressed with gzip.
class DataBytes {
 public:
  // Throws InputError unless it is a regular file within the limit. The digest gets the bytes as they are stored.
  explicit DataBytes(const std::string& path, Digest* digest = nullptr);

  // Empty at the end.
  std::string next();

 private:
  std::string next_stored();

  std::string path_;
  File file_;
  Digest* digest_;
  std::optional<GzipReader> gzip_;
  std::uint64_t most_unpacked_ = 0;
  std::uint64_t unpacked_ = 0;
};

}  // namespace slotq
