#pragma once

#include <vector>

#include "model/markov_chain.hpp"
#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature bernoulli_line{"a line with interruptions"};
inline constexpr Feature markov_line{"a Markov line"};
inline constexpr Feature work_line{"a line that does several units of work a slot"};

// The output line. A Bernoulli line has one state.
struct Line {
  std::vector<double> access{1.0};  // by state: the chance of any service in a slot
  Matrix transitions{{1.0}};
  std::vector<Distribution> work{};  // by state: the units of service in a slot; empty if that is never above 1
  std::string path = "line";
  std::string key = "access";  // or "work", as the model file has it

  [[nodiscard]] std::size_t states() const { return access.size(); }
  [[nodiscard]] Distribution units(std::size_t state) const;  // of service in a slot, in either form
  [[nodiscard]] bool always_accessible() const;               // and gives one unit
  [[nodiscard]] double mean_access() const;                   // in units a slot
  [[nodiscard]] Features features() const;
  [[nodiscard]] std::vector<Period> periods() const;
};

extern const PartDescription line_description;

Line read_line(const Field& field);

}  // namespace slotq
