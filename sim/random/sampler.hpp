#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/distribution.hpp"
#include "sim/random/alias_table.hpp"

namespace slotq::sim {

// Draws from a Distribution, true to its far tail. A law whose bulk fits gets an alias table, and values beyond
// that come from inverting its tail; a wider one uses Boost.Random. Values above 2^60 are drawn as 2^60.
// Immutable, so threads share it.
class Sampler {
 public:
  // With `positive`, draws are conditioned on being above 0.
  explicit Sampler(Distribution law, bool positive = false);

  [[nodiscard]] std::int64_t draw(Pcg& random) const;

  [[nodiscard]] std::optional<std::int64_t> constant() const { return constant_; }
  // The table, if there is one; its symbol i stands for the value first() + i.
  [[nodiscard]] const AliasTable* table() const { return table_ ? &*table_ : nullptr; }
  [[nodiscard]] std::int64_t first() const { return first_; }
  [[nodiscard]] std::int64_t after_escape(Pcg& random) const { return value_of(table()->after_escape(random), random); }

 private:
  void tabulate(std::int64_t last);
  [[nodiscard]] std::int64_t value_of(std::size_t outcome, Pcg& random) const;
  [[nodiscard]] std::int64_t draw_above(std::int64_t level, Pcg& random) const;
  [[nodiscard]] std::int64_t draw_wide(Pcg& random) const;

  Distribution law_;
  std::int64_t first_;
  std::optional<std::int64_t> constant_;
  std::optional<AliasTable> table_;
  std::size_t listed_ = 0;           // outcomes of the table; the one after them means "more"
  std::vector<Sampler> components_;  // of a wide mixture
  FineChoice component_choice_;
};

inline bool all_constant(const std::vector<Sampler>& samplers) {
  return std::all_of(samplers.begin(), samplers.end(), [](const Sampler& one) { return one.constant().has_value(); });
}

}  // namespace slotq::sim
