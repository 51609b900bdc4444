#pragma once

#include <memory>
#include <variant>
#include <vector>

#include "model/parts/arrivals/classes.hpp"
#include "sim/parts/arrivals/dbmap.hpp"
#include "sim/parts/arrivals/iid.hpp"
#include "sim/parts/arrivals/markov.hpp"
#include "sim/parts/arrivals/renewal.hpp"

namespace slotq::sim {

// Each class draws from streams of its own name, so it keeps its sample path when others are added.
inline StreamKey key_of_class(const StreamKey& key, const std::string& name) { return key.of_part("class " + name); }

struct ClassLaws {
  using OfOneClass = std::variant<IidLaws, ModulatedLaws, DbmapLaws, RenewalLaws>;

  explicit ClassLaws(const ClassArrivals& part);

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] static bool is_constant() { return false; }

  std::vector<std::string> names;
  std::vector<OfOneClass> classes;  // the lowest first
  ArrivalScales scales;
};

}  // namespace slotq::sim
