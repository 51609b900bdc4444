#include "model/data/data_bytes.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/stop.hpp"

namespace slotq {
namespace {

constexpr std::size_t piece_bytes = std::size_t{1} << 16;  // few calls to the system, and still within the cache

// It is read more than once, which a pipe cannot be.
const std::string& regular_file(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored) || path == "-")
    throw InputError(fmt::format("\"{}\" is a pipe or a device. Save the data in a file.", path));
  return path;
}

}  // namespace

DataBytes::DataBytes(const std::string& path, Digest* digest)
    : path_(path), file_(regular_file(path), O_RDONLY), digest_(digest) {
  if (file_.size() > limits::data_bytes)
    throw InputError(fmt::format("\"{}\" has more than {} GiB, which is the limit for a data file.", path,
                                 limits::data_bytes >> 30U));
  if (!is_gzip(file_.read_at(0, 2))) return;
  gzip_.emplace(path, [this] { return next_stored(); });
  most_unpacked_ = std::clamp(limits::unpacked_ratio * file_.size(), limits::unpacked_bytes, limits::data_bytes);
}

std::string DataBytes::next_stored() {
  throw_if_stopped();
  std::string bytes = file_.read(piece_bytes);
  if (digest_ != nullptr) digest_->process_bytes(bytes.data(), bytes.size());
  return bytes;
}

std::string DataBytes::next() {
  if (!gzip_) return next_stored();
  throw_if_stopped();
  std::string bytes = gzip_->read(piece_bytes);
  unpacked_ += bytes.size();
  if (unpacked_ > most_unpacked_)
    throw InputError(fmt::format(
        "\"{}\" unpacks to more than {} MiB, which is the limit for a compressed file of its size. Unpack it.", path_,
        most_unpacked_ >> 20U));
  return bytes;
}

}  // namespace slotq
