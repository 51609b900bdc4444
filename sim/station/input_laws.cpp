#include "sim/station/input_laws.hpp"

#include <algorithm>

#include "sim/parts/disciplines.hpp"

namespace slotq::sim {
namespace {

std::optional<Sampler> sampler_of(const std::optional<PlacedLaw>& law) {
  return law ? std::optional<Sampler>(law->law) : std::nullopt;
}

bool is_absent_or_constant(const std::optional<Sampler>& sampler) { return !sampler || sampler->constant(); }

}  // namespace

InputLaws::InputLaws(const SlottedQueue& queue)
    : arrivals(std::visit([](const auto& part) { return first_constructible<ArrivalLaws>(part); }, queue.arrivals)),
      line(queue.line),
      has_random_order(WaitingRoom(queue.discipline, class_count(queue.arrivals)).is_random()) {
  for (const PlacedLaw& law : queue.service.laws) service.emplace_back(law.law);
  // Under preemption the tuned engine times each class on its own. Both engines must read the same streams, so each
  // class has one even if they share a law.
  if (queue.preemption() != Preemption::none && service.size() == 1)
    service.resize(class_count(queue.arrivals), Sampler(service.front()));
  for (const std::optional<PlacedLaw>& law : queue.patience.by_class) patience.push_back(sampler_of(law));
  if (!queue.policy) return;
  vacation = sampler_of(queue.policy->vacation);
  setup = sampler_of(queue.policy->setup);
}

bool InputLaws::are_constant() const {
  return std::visit([](const auto& laws) { return laws.is_constant(); }, arrivals) && all_constant(service) &&
         line.is_constant() && !has_random_order &&
         std::all_of(patience.begin(), patience.end(), is_absent_or_constant) && is_absent_or_constant(vacation) &&
         is_absent_or_constant(setup);
}

const ArrivalScales& InputLaws::arrival_scales() const {
  return std::visit([](const auto& laws) -> const ArrivalScales& { return laws.scales; }, arrivals);
}

}  // namespace slotq::sim
