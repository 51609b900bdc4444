#include "sim/station/input_laws.hpp"

#include <algorithm>

namespace slotq::sim {

InputLaws::InputLaws(const SlottedQueue& queue)
    : arrivals(std::visit([](const auto& part) { return first_constructible<ArrivalLaws>(part); }, queue.arrivals)),
      line(queue.line) {
  for (const SlottedService::Law& law : queue.service.laws) service.emplace_back(law.slots);
}

bool InputLaws::are_constant() const {
  return std::visit([](const auto& laws) { return laws.is_constant(); }, arrivals) && all_constant(service) &&
         line.is_constant();
}

const ArrivalScales& InputLaws::arrival_scales() const {
  return std::visit([](const auto& laws) -> const ArrivalScales& { return laws.scales; }, arrivals);
}

}  // namespace slotq::sim
