#pragma once

#include <cstdint>
#include <exception>

#include "sim/kernels/block.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/random/sampler.hpp"

namespace slotq::sim {

// A value has grown past what the 32-bit arrays of the tuned engine can hold.
class BlockOverflow : public std::exception {};

// A stream of draws from one sampler, made in blocks. The sequence depends only on the generator: not on the
// kernels, nor on how it is read.
class Variates {
 public:
  static constexpr std::int32_t block_limit = 1 << 18;  // for the values that take() gives

  Variates(const Sampler& sampler, Pcg random, const Kernels& kernels);

  std::int64_t next() {
    if (table_ == nullptr) return sampler_->draw(random_);
    if (read_ == made_) refill(1);
    const std::int32_t value = buffer_[read_++];
    return value == escape_ && escapes_pending_ ? sampler_->after_escape(escapes_) : value;
  }

  // The next n draws, valid until the next call. Throws BlockOverflow for one above block_limit.
  const std::int32_t* take(std::size_t n);
  // Some of the next draws, without using them up. It is empty if the next one has to come from next().
  std::span<const std::int32_t> ahead();
  void skip(std::size_t n) { read_ += n; }

  // No draw that take() has given so far is larger.
  [[nodiscard]] std::int64_t ceiling() const { return ceiling_; }

 private:
  void refill(std::size_t wanted);
  std::int32_t narrowed(std::int64_t value);

  const Sampler* sampler_;
  const Kernels* kernels_;
  const AliasTable* table_;  // null if draws are made one at a time
  Pcg escapes_;
  Pcg random_;
  std::int32_t escape_ = 0;       // what stands in the buffer for an escape
  bool escapes_pending_ = false;  // false if the unread part of the buffer has none
  std::int64_t ceiling_ = 0;
  Block buffer_;
  std::size_t read_ = 0;
  std::size_t made_ = 0;
  std::size_t batch_ = Kernels::draw_multiple;  // the fewest to make at once; it grows with use
};

}  // namespace slotq::sim
