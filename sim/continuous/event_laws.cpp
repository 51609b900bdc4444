#include "sim/continuous/event_laws.hpp"

namespace slotq::sim {
namespace {

std::vector<JumpState> map_phases(const MarkovArrivals& map) {
  std::vector<JumpState> phases;
  for (std::size_t from = 0; from < map.phases(); ++from) {
    std::vector<double> rates;
    for (std::size_t to = 0; to < map.phases(); ++to) {
      rates.push_back(to == from ? 0 : map.d0[from][to]);
      rates.push_back(map.d1[from][to]);
    }
    phases.emplace_back(rates);
  }
  return phases;
}

}  // namespace

EventLaws::EventLaws(const Model& model)
    : map(map_phases(model.continuous()->arrivals)),
      first_phase(stationary_vector(model.continuous()->arrivals.generator())),
      gate(model.continuous()->gate),
      sends_again(gate ? std::vector{1 - gate->theta, gate->theta} : std::vector{1.0}),
      requests(gate && gate->requests ? std::optional(Sampler(*gate->requests)) : std::nullopt),
      service(model.continuous()->service.times.begin(), model.continuous()->service.times.end()),
      next_state(model.continuous()->service.transitions.begin(), model.continuous()->service.transitions.end()),
      first_state(stationary_vector(model.continuous()->service.transitions)),
      mean_service(model.continuous()->service.mean()),
      servers(model.continuous()->servers),
      capacity(model.capacity()),
      measured(model.continuous()->measured),
      grid(tail_grid(*model.continuous())) {}

}  // namespace slotq::sim
