#pragma once

#include <vector>

#include "model/markov_chain.hpp"
#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature bernoulli_line{"a line with interruptions"};
inline constexpr Feature markov_line{"a Markov line"};

// The output line. A Bernoulli line has one state.
struct Line {
  std::vector<double> access{1.0};
  Matrix transitions{{1.0}};

  [[nodiscard]] std::size_t states() const { return access.size(); }
  [[nodiscard]] bool always_accessible() const;
  [[nodiscard]] double mean_access() const;
  [[nodiscard]] Features features() const;
};

extern const PartDescription line_description;

Line read_line(const Field& field);

}  // namespace slotq
