#include "app/report/stored_sides.hpp"

#include <algorithm>

#include "app/report/cells.hpp"

namespace slotq::report {
namespace {

double stored_number(const Json& value) {
  if (value.is_number()) return value;
  return value == "inf" ? INFINITY : NAN;
}

std::vector<double> stored_list(const Json& side, const char* key) {
  std::vector<double> values;
  for (const Json& value : member(side, key)) values.push_back(stored_number(value));
  return values;
}

sim::Estimate stored_estimate(const Json& sim) {
  return {.value = stored_number(sim.at("estimate")),
          .std_error = stored_number(sim.at("std_error")),
          .low = stored_number(sim.at("ci").at(0)),
          .high = stored_number(sim["ci"].at(1)),
          .few_events = sim.contains("one_sided") ? std::optional(0.0) : std::nullopt,
          .warning = sim.value("warning", "")};
}

// The count of independent trials is not stored. The run's memories are a cautious stand-in.
sim::DistributionEstimate stored_distribution(const Json& sim, const Json& run) {
  const double replications = run.at("replications");
  const double length = stored_number(member(run, run.contains("slots") ? "slots" : "duration"));
  const double memories = std::fmax(replications, length / std::fmax(1, stored_number(member(run, "memory"))));
  sim::DistributionEstimate law{.pmf = stored_list(sim, "pmf"),
                                .tail = stored_list(sim, "tail"),
                                .tail_std_error = stored_list(sim, "tail_std_error"),
                                .tail_hits = std::vector(member(sim, "tail").size(), replications),
                                .grid = stored_list(sim, "grid"),
                                .truncated = sim.value("truncated", false),
                                .degrees_of_freedom = std::max(1.0, replications - 1),
                                .trials = memories,
                                .memories = memories,
                                .warning = sim.value("warning", "")};
  law.tail_std_error.resize(law.tail.size(), NAN);
  if (!law.grid.empty()) law.grid.resize(law.tail.size(), law.grid.back());
  return law;
}

}  // namespace

StoredSides stored_sides(const Json& point) {
  StoredSides sides;
  for (const auto& item : member(point, "metrics").items()) {
    if (item.value().contains("exact")) sides.exact.metrics[item.key()] = {stored_number(item.value()["exact"]), ""};
    if (item.value().contains("sim")) sides.simulated.metrics[item.key()] = stored_estimate(item.value()["sim"]);
  }
  for (const auto& item : member(point, "approximations").items())
    sides.exact.metrics["approximate." + item.key()] = {stored_number(item.value().at("value")), ""};
  for (const auto& item : member(point, "distributions").items()) {
    if (const Json& exact = member(item.value(), "exact"); !exact.is_null()) {
      analytic::ExactDistribution law{stored_list(exact, "pmf"), stored_list(exact, "tail"),
                                      stored_list(exact, "grid")};
      if (!law.grid.empty()) law.grid.resize(law.tail.size(), law.grid.back());
      sides.exact.distributions[item.key()] = std::move(law);
    }
    if (item.value().contains("sim"))
      sides.simulated.distributions[item.key()] = stored_distribution(item.value()["sim"], point.at("simulation"));
  }
  return sides;
}

}  // namespace slotq::report
