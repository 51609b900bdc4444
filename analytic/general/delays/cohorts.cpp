#include "analytic/general/delays/cohorts.hpp"

#include <map>

#include "analytic/out_of_reach.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::general {

Cohorts follow(const std::vector<Inflow>& inflows, const Step& step, Budget& budget,
               std::optional<RepeatingLevels> repeating) {
  const auto chain =
      std::make_shared<Chain>(repeating.value_or(inflows.front().from.chain.space().repeating()), budget);
  std::vector<Transitions> inlets;
  for (const Inflow& inflow : inflows)
    inlets.push_back(chain->add_inlet(inflow.from.chain, inflow.step, inflow.levels));
  chain->explore(step);

  std::map<std::pair<std::optional<PacketClass>, std::optional<Phase>>, Weights> starts;
  for (std::size_t i = 0; i < inflows.size(); ++i) {
    const auto& [from, weights] = inflows[i].from;
    if (!inflows[i].by_phase) {
      inlets[i].send(weights, starts[{inflows[i].packet_class, std::nullopt}]);
      continue;
    }
    for (const Phase phase : {Phase::empty, Phase::accumulating, Phase::serving}) {
      const auto is_in_phase = [&](const State& state) { return Station::phase(state) == phase; };
      inlets[i].send(from.space().among(weights, is_in_phase), starts[{inflows[i].packet_class, phase}]);
    }
  }
  Cohorts cohorts;
  for (auto& [key, start] : starts) {
    const double rate = start.sum();
    if (rate < lowest_floor) continue;
    for (double& weight : start.values) weight /= rate;
    cohorts.push_back({chain, std::move(start), rate, key.first, key.second});
  }
  return cohorts;
}

Visited::Visited(const Cohorts& cohorts) {
  if (cohorts.empty()) throw OutOfReach("a probability of the model is too small for double precision");
  chain = cohorts.front().chain;
  Weights start;
  for (const Cohort& cohort : cohorts) {
    chain->space().extend(start, cohort.start.levels - 1);
    for (std::size_t i = 0; i < cohort.start.values.size(); ++i)
      start.values[i] += cohort.rate * cohort.start.values[i];
  }
  weights = chain->visits(start);
}

Band DelayRequest::own_units_ahead(PacketClass packet_class) const {
  if (until == Until::service) return {0, {1}};
  Band units = listed_law(queue.parts.service.of(packet_class), budget);
  --units.first;
  return units;
}

}  // namespace slotq::analytic::general
