#pragma once

#include <string>
#include <vector>

#include "model/quantities.hpp"
#include "model/slotted.hpp"

namespace slotq {

// The quantities that are reported only if a model asks for them under "measure". docs/reference/results.md defines
// them.

// The highest class first; none if there is just one class.
std::vector<std::string> names_of_classes_with_packets(const SlottedQueue& queue);
// The phases in which a slot can be.
std::vector<std::string> names_of_phases(const Policy& policy);

// What asking for this name adds to a station's result; nothing if the station lacks it.
std::vector<Quantity> further_quantities(const SlottedQueue& queue, const std::string& name);

// The names under "measure", each once. Refuses those that no station has.
std::vector<std::string> read_measure(const Field& field, const std::vector<const SlottedQueue*>& stations);

// The further quantity that a metric's name, as a user wrote it, asks for: "wait" for "wait.high.mean". Empty if none.
std::string further_quantity_named_in(const std::string& metric);

}  // namespace slotq
