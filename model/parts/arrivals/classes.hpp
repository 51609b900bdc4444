#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "model/parts/arrivals/dbmap.hpp"
#include "model/parts/arrivals/iid.hpp"
#include "model/parts/arrivals/markov.hpp"
#include "model/parts/arrivals/renewal.hpp"

namespace slotq {

inline constexpr Feature named_classes{"named classes"};

// The arrival processes that bring one count a slot.
using CountArrivals = std::variant<IidArrivals, ModulatedArrivals, DbmapArrivals, RenewalArrivals>;

struct TrafficClass {
  std::string name;
  CountArrivals arrivals;
  std::optional<PlacedLaw> service;  // if it has its own
  std::optional<PlacedLaw> patience;
};

// Independent classes.
struct ClassArrivals {
  std::vector<TrafficClass> classes;  // the lowest first; the model file has the highest first

  [[nodiscard]] std::vector<std::string> class_names() const;
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] Features features() const;
  [[nodiscard]] std::vector<Period> periods() const;
};

extern const PartDescription classes_description;

// Refuses a name that would make those of the class's metrics ambiguous.
std::string read_class_name(const Field& field);
ClassArrivals read_classes(const Field& field);

}  // namespace slotq
