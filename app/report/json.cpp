#include "app/report/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "app/report/descriptions.hpp"
#include "app/study/quantile.hpp"
#include "model/catalogue.hpp"

namespace slotq::report {
namespace {

using Entries = std::map<std::string, Json>;

// A count of slots is written as an integer where a double holds it exactly.
Json length_json(double value) {
  constexpr double first_inexact_count = 0x1p53;
  return value == std::floor(value) && value < first_inexact_count ? Json(static_cast<std::int64_t>(value))
                                                                   : Json(value);
}

void set_text(Json& entry, const char* key, const std::string& text) {
  if (!text.empty()) entry[key] = text;
}

// In the order of the catalogue. What a solver adds of its own comes last.
Json in_reading_order(Entries entries, const Catalogue& catalogue) {
  Json ordered = Json::object();
  const auto take = [&](const std::string& name) {
    if (auto entry = entries.extract(name)) ordered[name] = std::move(entry.mapped());
  };
  for (const Quantity& quantity : catalogue.quantities()) {
    take(quantity.name);
    for (const Statistic statistic : statistics_of(quantity.kind)) take(metric_name(quantity.name, statistic));
  }
  for (auto& [name, entry] : entries) ordered[name] = std::move(entry);
  return ordered;
}

void add_judgement(Json& entry, const study::Judgement& judgement) {
  entry["verdict"] = study::name_of(judgement.verdict);
  if (judgement.deviation) entry["deviation"] = *judgement.deviation;
  set_text(entry, "reason", judgement.reason);
}

Json quantiles_json(const std::vector<double>& tail, const std::vector<double>& grid, double observations) {
  Json json = Json::object();
  for (const double level : {0.5, 0.9, 0.99, 0.999})
    if (const auto value = study::quantile(tail, grid, level); value && observations * (1 - level) >= 1)
      json[fmt::format("{}", level)] = length_json(*value);
  return json;
}

template <class Distribution>
Json lists_json(const Distribution& distribution, double observations) {
  Json json{{"quantiles", quantiles_json(distribution.tail, distribution.grid, observations)}};
  if (distribution.grid.empty()) {
    json["pmf"] = distribution.pmf;
  } else {
    json["grid"] = distribution.grid;
  }
  json["tail"] = distribution.tail;
  if (distribution.truncated) json["truncated"] = true;
  return json;
}

void add_exact_side(const analytic::Solution& exact, Entries& metrics, Entries& distributions) {
  for (const auto& [name, known] : exact.metrics)
    metrics[name] = {{"exact", exact_number(known.value)}, {"method", known.method}};
  for (const auto& [name, known] : exact.distributions) {
    Json json = lists_json(known, INFINITY);
    set_text(json, "method", known.method);
    distributions[name]["exact"] = std::move(json);
  }
}

Json iid_json(const analytic::Solution& solution, const Catalogue& catalogue) {
  Entries metrics;
  Entries distributions;
  add_exact_side(solution, metrics, distributions);
  return {{"label", "exact for iid arrivals with the same counts a slot as the trace; not judged"},
          {"metrics", in_reading_order(std::move(metrics), catalogue)},
          {"distributions", in_reading_order(std::move(distributions), catalogue)}};
}

void add_simulated_side(const sim::Estimates& simulated, Entries& metrics, Entries& distributions) {
  for (const auto& [name, estimate] : simulated.metrics) metrics[name]["sim"] = estimate_json(estimate);
  for (const auto& [name, estimate] : simulated.distributions) {
    Json& json = distributions[name]["sim"];
    json = lists_json(estimate, estimate.trials);
    json["tail_std_error"] = estimate.tail_std_error;
    set_text(json, "warning", estimate.warning);
    if (!estimate.far) continue;
    const sim::FarTail& far = *estimate.far;
    json["rare"] = {{"method", far.method},
                    {"from", far.first},
                    {"effective_samples", far.effective_samples},
                    {"largest_share", far.largest_share}};
    set_text(json["rare"], "warning", far.warning);
  }
}

void add_verdicts(const study::Comparison& comparison, Entries& metrics, Entries& distributions) {
  for (const auto& [name, judgement] : comparison.metrics) add_judgement(metrics[name], judgement);
  for (const auto& [name, judgement] : comparison.distributions) {
    Json& entry = distributions[name];
    add_judgement(entry, judgement.worst);
    if (judgement.worst.verdict != study::Verdict::inconclusive || judgement.worst.is_in_doubt())
      entry["worst_at"] = judgement.worst_at;
    if (judgement.checked_to) entry["checked_to"] = *judgement.checked_to;
  }
}

Json simulation_json(const study::Result& result, const sim::Simulation& simulation) {
  Json json{{"engine", simulation.engine},
            {result.model.slotted() != nullptr ? "slots" : "duration", length_json(simulation.length)},
            {"replications", simulation.replications},
            {"warmup", length_json(simulation.plan.warmup)},
            {"warmup_is_automatic", simulation.plan.warmup_is_automatic},
            {"memory", simulation.plan.pilot.memory}};
  if (simulation.stored_replications > 0) json["stored_replications"] = simulation.stored_replications;
  if (simulation.precision_reached) json["precision_reached"] = *simulation.precision_reached;
  return json;
}

Json trace_json(const Trace& trace) {
  constexpr std::array forms{"numbers", "times with a unit", "times of day", "dates without a year", "date-times"};
  const ColumnAccount& account = trace.account;
  const auto* name = std::get_if<std::string>(&account.column);
  const char* time_unit = account.form == ValueForm::number ? "file" : "seconds";
  return {{"file", trace.file},
          {"column", name != nullptr ? Json(*name) : Json(std::get<std::size_t>(account.column) + 1)},
          {"form", forms[static_cast<std::size_t>(account.form)]},
          {"rows", trace.rows},
          {"rows_left_out", account.rows_left_out},
          {"span", length_json(trace.span)},
          {"span_unit", trace.column.holds == Holds::counts ? "slots" : time_unit},
          {"slots", trace.slots},
          {"packets", trace.all_packets()},
          {"rate", static_cast<double>(trace.all_packets()) / static_cast<double>(trace.slots)},
          {"first_slot", trace.first_slot}};
}

Json notes_json(const study::Result& result) {
  Json notes = result.model.has_trace() ? Json(result.model.slotted()->trace()->account.notes) : Json::array();
  if (result.exact)
    for (const std::string& note : result.exact->notes) notes.push_back(note);
  if (!result.simulated) return notes;
  for (const std::string& note : result.simulated->notes) notes.push_back(note);
  for (const std::string& name : result.simulated->estimates.unseen)
    notes.push_back(fmt::format("The simulation saw no value of {}; a longer one might.", name));
  return notes;
}

}  // namespace

Json exact_number(double value) { return std::isinf(value) ? Json("inf") : Json(value); }

Json estimate_json(const sim::Estimate& estimate) {
  Json json{{"estimate", estimate.value}, {"std_error", estimate.std_error}, {"ci", {estimate.low, estimate.high}}};
  if (estimate.few_events) json["one_sided"] = true;
  set_text(json, "warning", estimate.warning);
  return json;
}

Json to_json(const study::Result& result) {
  const Model& model = result.model;
  Json json{{"name", model.name}, {"model", Json::parse(model.source)}, {"params", model.params}, {"load", model.load}};
  for (std::size_t i = 0; i < model.then.size() && model.then[i].has_exact_rates(); ++i)
    json["station_loads"][station_prefix(i + 1) + "load"] = offered_load(model.then[i]);
  if (model.has_trace()) json["trace"] = trace_json(*model.slotted()->trace());
  if (result.simulated) {
    json["seed"] = result.simulated->seed;
    json["simulation"] = simulation_json(result, *result.simulated);
    json["seconds"]["simulate"] = result.simulate_seconds;
  }
  if (result.partial()) json["partial"] = true;
  if (result.exact) json["seconds"]["solve"] = result.solve_seconds;
  json["warnings"] = model.warnings;
  json["notes"] = notes_json(result);

  Entries metrics;
  Entries distributions;
  if (result.exact) {
    add_exact_side(*result.exact, metrics, distributions);
    for (const auto& [name, known] : result.exact->approximations)
      json["approximations"][name] = {{"value", exact_number(known.value)}, {"method", known.method}};
  }
  if (result.simulated) add_simulated_side(result.simulated->estimates, metrics, distributions);
  if (result.comparison && result.simulated) {
    add_verdicts(*result.comparison, metrics, distributions);
    json["verdict"] = study::name_of(result.comparison->verdict);
    json["false_alarm_rate"] = result.comparison->false_alarm_rate;
    for (const auto& [name, judgement] : result.comparison->balances) {
      Json& entry = json["balances"][name];
      entry["sim"] = estimate_json(result.simulated->estimates.balances.at(name));
      add_judgement(entry, judgement);
    }
  }
  const Catalogue catalogue = catalogue_of(model);
  json["quantities"] = descriptions_json(catalogue, model.slotted() != nullptr);
  json["metrics"] = in_reading_order(std::move(metrics), catalogue);
  json["distributions"] = in_reading_order(std::move(distributions), catalogue);
  if (result.if_iid) json["if_iid"] = iid_json(*result.if_iid, catalogue);
  return json;
}

}  // namespace slotq::report
