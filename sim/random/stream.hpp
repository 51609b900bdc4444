#pragma once

#include <cstdint>
#include <pcg_random.hpp>
#include <string_view>

namespace slotq::sim {

// PCG's RXS M XS 64/64 generator. Its state is open so that vector lanes can continue the same sequence.
class Pcg : public pcg64_once_insecure {
 public:
  using pcg64_once_insecure::increment;
  using pcg64_once_insecure::multiplier;
  using pcg64_once_insecure::pcg64_once_insecure;

  std::uint64_t& state() { return state_; }
};

// Each use of randomness has its own stream, so two models that share a part also share its sample path.
// The numbers are part of every stream's key: append, never reorder.
enum class Purpose : std::uint8_t {
  arrivals,
  batch_sizes,
  marks,
  session_lengths,
  session_rates,
  service,
  line,
  order,
  warmup,
};

struct StreamKey {
  std::uint64_t seed = 0;
  std::uint64_t replication = 0;

  // `part` tells apart several streams of one purpose: the classes, or the kinds of session.
  [[nodiscard]] Pcg stream(Purpose purpose, std::uint64_t part = 0) const;
  // The key of an independent family of streams, for a further experiment within the replication.
  [[nodiscard]] StreamKey branch(std::uint64_t label) const;

  // The same, for a part of the model by its name. Adding a part then moves no other part's draws.
  [[nodiscard]] StreamKey of_part(std::string_view name) const;
};

// A generator seeded from the next outputs of another.
Pcg split_off(Pcg& parent);

// Uniform on (0, 1) with 53 significant bits at every magnitude, so that u < p has probability p however small p is.
double fine_uniform(Pcg& random);

// Uniform on 0 .. count - 1.
std::int64_t uniform_below(Pcg& random, std::int64_t count);

__extension__ using UnsignedWide = unsigned __int128;

// The same from one output and one multiplication, at a bias below count / 2^64.
inline std::size_t quickly_below(Pcg& random, std::size_t count) {
  return static_cast<std::size_t>(static_cast<UnsignedWide>(random()) * count >> 64U);
}

}  // namespace slotq::sim
