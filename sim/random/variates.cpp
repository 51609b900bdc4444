#include "sim/random/variates.hpp"

#include <algorithm>
#include <cstring>

namespace slotq::sim {

Variates::Variates(const Sampler& sampler, Pcg random, const Kernels& kernels)
    : sampler_(&sampler),
      kernels_(&kernels),
      table_(sampler.first() < block_limit / 2 ? sampler.table() : nullptr),
      escapes_(split_off(random)),
      random_(random) {
  if (table_ == nullptr) return;
  escape_ = static_cast<std::int32_t>(sampler.first() + table_->escape());
  ceiling_ = escape_;
}

// Leaves at least `wanted` unread draws. The new ones start on a cache line, with the older ones just before them.
void Variates::refill(std::size_t wanted) {
  constexpr std::size_t largest_batch = 512;  // beyond this, the cost of starting the kernel no longer shows
  const std::size_t unread = made_ - read_;
  const std::size_t start = Kernels::whole_draws(unread);
  const std::size_t fresh = std::max(Kernels::whole_draws(wanted - unread), batch_);
  batch_ = std::min(2 * batch_, largest_batch);
  std::int32_t* values = buffer_.reserve(start + fresh);
  std::memmove(values + start - unread, values + read_, unread * sizeof(*values));
  escapes_pending_ = escapes_pending_ && std::find(values + start - unread, values + start, escape_) != values + start;
  const auto first = static_cast<std::int32_t>(sampler_->first());
  escapes_pending_ |= kernels_->alias_draws(random_, table_->columns(), first, values + start, fresh);
  read_ = start - unread;
  made_ = start + fresh;
}

std::int32_t Variates::narrowed(std::int64_t value) {
  if (value > block_limit) throw BlockOverflow();
  ceiling_ = std::max(ceiling_, value);
  return static_cast<std::int32_t>(value);
}

std::span<const std::int32_t> Variates::ahead() {
  if (table_ == nullptr) return {};
  if (read_ == made_) refill(1);
  const std::int32_t* values = buffer_.data() + read_;
  return {values, escapes_pending_ ? kernels_->first_at_least(values, escape_, made_ - read_) : made_ - read_};
}

const std::int32_t* Variates::take(std::size_t n) {
  if (table_ == nullptr) {
    std::int32_t* values = buffer_.reserve(n);
    // A constant has to be written only once.
    for (std::size_t i = sampler_->constant() ? made_ : 0; i < n; ++i) values[i] = narrowed(sampler_->draw(random_));
    made_ = std::max(made_, n);
    return values;
  }
  if (made_ - read_ < n) refill(n);
  std::int32_t* values = buffer_.reserve(0) + read_;
  read_ += n;
  if (!escapes_pending_) return values;
  const auto next_escape = [&](std::size_t from) {
    return from + kernels_->first_at_least(values + from, escape_, n - from);
  };
  for (std::size_t i = next_escape(0); i < n; i = next_escape(i + 1))
    values[i] = narrowed(sampler_->after_escape(escapes_));
  return values;
}

}  // namespace slotq::sim
