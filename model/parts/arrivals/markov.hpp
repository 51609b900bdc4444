#pragma once

#include <fmt/core.h>

#include <vector>

#include "model/limits.hpp"
#include "model/markov_chain.hpp"
#include "model/parts/part.hpp"
#include "model/read/distribution.hpp"

namespace slotq {

inline constexpr Feature modulated_arrivals{"Markov-modulated arrivals"};

// The sum of independent sources that are alike. In state i a source brings a draw of counts[i], and then moves.
struct ModulatedArrivals {
  Matrix transitions;
  std::vector<Distribution> counts;
  std::int64_t copies = 1;
  std::vector<double> stationary;
  std::string path;

  [[nodiscard]] static std::vector<std::string> class_names() { return {}; }
  [[nodiscard]] double rate(PacketClass packet_class) const {
    double sum = 0;
    for (std::size_t i = 0; i < counts.size(); ++i) sum += share_of_mean(stationary[i], counts[i].mean());
    return packet_class == 0 ? static_cast<double>(copies) * sum : 0;
  }
  [[nodiscard]] static Features features() { return {modulated_arrivals}; }
  [[nodiscard]] std::vector<Period> periods() const { return {{period_of(transitions), path}}; }
};

inline const PartDescription modulated_description{
    .place = "arrivals",
    .type = "markov",
    .keys = {"transitions", "counts", "copies"},
    .features = {modulated_arrivals},
    .example = R"({"type": "markov", "transitions": [[0.9, 0.1], [0.6, 0.4]], "counts": [0, 1], "copies": 2})",
};

inline ModulatedArrivals read_modulated(const Field& field) {
  const Matrix transitions = field["transitions"].transition_matrix();
  const std::int64_t copies = field.find("copies") ? field["copies"].integer(1, limits::copies) : 1;
  if (const std::int64_t period = period_of(transitions); copies > 1 && period > 1)
    field["copies"].refuse(fmt::format(
        "the source has period {}, so its copies would keep their distances for ever and have no single steady state. "
        "Give a state a chance to stay, or write the copies as one source.",
        period));
  return {transitions, read_distributions(field["counts"], transitions.size()), copies, stationary_vector(transitions),
          field.path()};
}

}  // namespace slotq
