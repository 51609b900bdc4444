#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <algorithm>
#include "sim/random/stream.hpp"

namespace slotq::sim {

// Picks an index in proportion to its weight, by inversion from the rarest one up. True for any weight above 0.
class FineChoice {
 public:
  FineChoice() = default;
  explicit FineChoice(std::span<const double> weights);

  [[nodiscard]] std::size_t operator()(Pcg& random) const;

 private:
  std::vector<double> cumulative_;
  std::vector<std::uint32_t> index_;
};

// Walker's alias method on 32-bit words, without rounding any probability.
//
// Each probability is split into a multiple of 2^-32, which the table holds exactly, and a remainder. All the
// remainders, and the outcomes that have no column, share one escape symbol; a word that lands on it is replaced
// by a draw from them.
class AliasTable {
 public:
  // The probabilities sum to 1. The first `direct` outcomes get a column.
  AliasTable(std::span<const double> probabilities, std::size_t direct);

  // A power of two of them. A word's low bits pick one. The entry's high bits are its threshold, and its low bits are
  // set where the alias agrees with the column's own number.
  [[nodiscard]] std::span<const std::uint32_t> columns() const { return columns_; }
  [[nodiscard]] std::uint32_t escape() const { return static_cast<std::uint32_t>(columns_.size() - 1); }

  // Below the threshold the minimum has all its low bits set, which gives the column's own number. So the choice takes
  // no branch.
  static std::uint32_t lookup(const std::uint32_t* columns, std::uint32_t mask, std::uint32_t word) {
    return (std::min(word | mask, columns[word & mask]) ^ ~word) & mask;
  }

  // The outcome that stands for an escape.
  [[nodiscard]] std::size_t after_escape(Pcg& random) const { return remainders_(random); }

  [[nodiscard]] std::size_t draw(Pcg& random) const {
    const std::uint32_t symbol = lookup(columns_.data(), escape(), static_cast<std::uint32_t>(random()));
    return symbol == escape() ? after_escape(random) : symbol;
  }

 private:
  std::vector<std::uint32_t> columns_;
  FineChoice remainders_;
};

}  // namespace slotq::sim
