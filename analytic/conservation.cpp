#include "analytic/conservation.hpp"

#include <algorithm>
#include "analytic/starvation.hpp"

namespace slotq::analytic {
namespace {

struct Law {
  Coverage coverage;
  void (*apply)(const Model&, const SolveOptions&, Solution&);
};

void apply_empty_system(const Model& model, const SolveOptions& options, Solution& solution) {
  if (arrival_rate(model.slotted()->arrivals) > 0) return;
  const std::string method = "nothing arrives";
  solution.metrics.insert(
      {{"content.mean", {0, method}}, {"content.variance", {0, method}}, {"content.p_empty", {1, method}}});
  if (options.distributions) solution.distributions.insert({"content", {.pmf = {1}, .tail = {0}, .method = method}});
}

// As far down a row as no station loses packets.
void apply_flow_balance(const Model& model, const SolveOptions& /*options*/, Solution& solution) {
  for (std::size_t i = 0; i <= model.then.size() && !model.stations()[i]->loses_packets(); ++i)
    solution.metrics.try_emplace(station_prefix(i) + "throughput",
                                 ExactValue{arrival_rate(model.slotted()->arrivals), "flow balance"});
}

void apply_work_conservation(const Model& model, const SolveOptions& /*options*/, Solution& solution) {
  if (model.slotted()->policy) {
    solution.metrics.try_emplace("phase.serving.probability", ExactValue{model.load, "work conservation"});
  } else {
    solution.metrics.try_emplace("content.p_empty", ExactValue{1 - model.load, "work conservation"});
  }
}

void apply_littles_law(const Model& model, const SolveOptions& /*options*/, Solution& solution) {
  if (may_starve_packets(*model.slotted(), solution)) return;
  auto& metrics = solution.metrics;
  if (!metrics.contains("throughput") || metrics.at("throughput").value == 0) return;
  const double throughput = metrics.at("throughput").value;
  if (metrics.contains("delay.mean")) {
    metrics.try_emplace("content.mean", ExactValue{throughput * metrics.at("delay.mean").value, "Little's law"});
  } else if (metrics.contains("content.mean")) {
    metrics.try_emplace("delay.mean", ExactValue{metrics.at("content.mean").value / throughput, "Little's law"});
  }
}

const std::vector<Law>& laws() {
  // With these, one server works in a known share of the slots in which it is on. On a Markov line it is on more often
  // in the bad states, and the load does not say how often.
  static const Features conserving_work{
      independent_slots,      two_classes,      session_arrivals,  modulated_arrivals,  dbmap_arrivals,
      renewal_arrivals,       named_classes,    fifo_discipline,   priority_discipline, preemptive_resume,
      reservation_discipline, lifo_discipline,  random_discipline, smallest_discipline, service_by_class,
      bernoulli_line,         threshold_policy, server_vacations,  setup_times};
  // With these every offered packet is served, and with the next every admitted one.
  static const Features losing_nothing =
      conserving_work + Features{markov_line, work_line, several_servers, batch_service, preemptive_repeat};
  static const Features serving_all_admitted = losing_nothing + Features{finite_capacity, arrivals_first_admission};
  static const std::vector<Law> all{
      {{"The law of an empty system", {serving_all_admitted + Features{impatient_packets}}}, apply_empty_system},
      {{"Flow balance", {losing_nothing}}, apply_flow_balance},
      {{"Work conservation", {conserving_work}}, apply_work_conservation},
      {{"Little's law", {serving_all_admitted}}, apply_littles_law},
  };
  return all;
}

}  // namespace

void add_conservation_laws(const Model& model, const SolveOptions& options, Solution& solution) {
  if (model.slotted() == nullptr) return;
  const Features features = features_of(*model.slotted());
  bool applied = false;
  for (const Law& law : laws()) {
    if (!law.coverage.covers(features)) continue;
    law.apply(model, options, solution);
    applied = true;
  }
  if (!applied)
    solution.notes.push_back("No conservation law was applied: each " + laws().back().coverage.objection(features) +
                             ".");
}

std::vector<const Coverage*> conservation_coverages() {
  std::vector<const Coverage*> all;
  for (const Law& law : laws()) all.push_back(&law.coverage);
  return all;
}

}  // namespace slotq::analytic
