#pragma once

#include <cstdint>
#include <vector>

#include "model/markov_chain.hpp"
#include "sim/random/stream.hpp"

namespace slotq::sim {

// Moves a Markov line over many slots in one draw, from the row of P^slots. That row is a product of the powers
// P, P^2, P^4, ..., which come from repeated squaring. Immutable, so threads share it.
class LineJumps {
 public:
  // Fewer slots are stepped through, which takes some microseconds and keeps the line's draws those of any other run.
  static constexpr std::int64_t shortest = 1000;

  LineJumps(const Matrix& transitions, std::int64_t longest);

  [[nodiscard]] std::size_t state_after(std::size_t state, std::int64_t slots, Pcg& random) const;

 private:
  std::vector<Matrix> powers_;  // the last also stands for all higher ones that a jump may need
};

}  // namespace slotq::sim
