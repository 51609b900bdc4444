#include "io/gzip.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <new>
#include <utility>

#include "io/error.hpp"

namespace slotq {

GzipReader::GzipReader(std::string name, std::function<std::string()> more)
    : name_(std::move(name)), more_(std::move(more)), stream_(std::make_unique<z_stream>()) {
  constexpr int with_gzip_header = 16;
  if (inflateInit2(stream_.get(), MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
}

GzipReader::~GzipReader() { inflateEnd(stream_.get()); }

bool GzipReader::has_input() {
  if (stream_->avail_in > 0) return true;
  packed_ = more_();
  stream_->next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream_->avail_in = static_cast<uInt>(packed_.size());
  return !packed_.empty();
}

std::string GzipReader::read(std::size_t most) {
  std::string bytes(most, '\0');
  stream_->next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream_->avail_out = static_cast<uInt>(most);
  while (stream_->avail_out > 0 && has_input()) {
    if (!is_in_member_ && *stream_->next_in == 0) {  // zeros may pad the file, as gzip itself allows
      ++stream_->next_in;
      --stream_->avail_in;
      continue;
    }
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError(fmt::format("\"{}\" is a damaged gzip file ({}). Copy it or compress it again.", name_,
                                   stream_->msg != nullptr ? stream_->msg : zError(status)));
    is_in_member_ = status == Z_OK;
    if (!is_in_member_) inflateReset(stream_.get());
  }
  if (stream_->avail_out > 0 && is_in_member_)
    throw InputError(fmt::format("\"{}\" is a gzip file that was cut short. Copy it or compress it again.", name_));
  bytes.resize(most - stream_->avail_out);
  return bytes;
}

}  // namespace slotq
