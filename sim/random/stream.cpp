#include "sim/random/stream.hpp"

#include <bit>
#include <boost/random/uniform_int_distribution.hpp>
#include <cmath>

namespace slotq::sim {
namespace {

// Folds a word into a hash with the SplitMix64 finaliser (Steele, Lea and Flood, "Fast splittable pseudorandom
// number generators"). PCG streams with related states or increments are correlated; hashed ones are not.
std::uint64_t absorb(std::uint64_t hash, std::uint64_t word) {
  std::uint64_t x = hash + (word + 1) * 0x9E3779B97F4A7C15U;
  x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9U;
  x = (x ^ (x >> 27U)) * 0x94D049BB133111EBU;
  return x ^ (x >> 31U);
}

}  // namespace

Pcg StreamKey::stream(Purpose purpose, std::uint64_t part) const {
  const auto hash = [&](std::uint64_t salt) {
    return absorb(absorb(absorb(absorb(salt, seed), replication), static_cast<std::uint64_t>(purpose)), part);
  };
  return {hash(1), hash(2)};
}

StreamKey StreamKey::branch(std::uint64_t label) const { return {absorb(absorb(3, seed), label), replication}; }

StreamKey StreamKey::of_part(std::string_view name) const {
  StreamKey key = branch(~std::uint64_t{0});
  for (const unsigned char letter : name) key = key.branch(letter);
  return key;
}

Pcg split_off(Pcg& parent) {
  const std::uint64_t state = parent();
  return {state, parent()};
}

double fine_uniform(Pcg& random) {
  int exponent = -53;
  std::uint64_t bits = random();
  for (; bits == 0 && exponent > -900; exponent -= 64) bits = random();
  // The leading zeros choose the binade. If too few bits follow them, the mantissa is drawn afresh.
  const int zeros = std::countl_zero(bits);
  bits = zeros <= 11 ? bits << zeros : random() | (std::uint64_t{1} << 63U);
  return std::ldexp(static_cast<double>(bits >> 11U), exponent - zeros);
}

std::int64_t uniform_below(Pcg& random, std::int64_t count) {
  return boost::random::uniform_int_distribution<std::int64_t>(0, count - 1)(random);
}

}  // namespace slotq::sim
