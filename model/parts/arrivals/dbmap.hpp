#pragma once

#include <vector>

#include "model/markov_chain.hpp"
#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature dbmap_arrivals{"D-BMAP arrivals"};

// A discrete-time batch Markovian arrival process (Blondia). d[k][i][j] is the chance, in state i, of k packets in this
// slot and state j in the next.
struct DbmapArrivals {
  std::vector<Matrix> d;
  std::vector<double> stationary;
  std::string path;

  [[nodiscard]] Matrix transitions() const;                   // the sum of the matrices
  [[nodiscard]] Distribution count(std::size_t state) const;  // of a slot in that state

  [[nodiscard]] static std::vector<std::string> class_names() { return {}; }
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] static Features features() { return {dbmap_arrivals}; }
  [[nodiscard]] std::vector<Period> periods() const { return {{period_of(transitions()), path}}; }
};

extern const PartDescription dbmap_description;

DbmapArrivals read_dbmap(const Field& field);

}  // namespace slotq
