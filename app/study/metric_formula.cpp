#include "app/study/metric_formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>

#include "model/catalogue.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

// A formula's slope is taken over this many standard errors to either side, which is about as far as a verdict looks.
constexpr double moved_errors = 5;
// The relative step for a reading that has no error.
constexpr double step_without_error = 1e-6;
// The parts of an identity such as Little's law cancel but for the ends of each replication, whose small bias does not
// show in their spread. So no less than this share of the summed errors is kept.
constexpr double least_share_of_summed_errors = 0.05;
// Twenty runs give a standard deviation within this factor in all but one case in a thousand.
constexpr double widest_error_ratio = 2;

std::optional<double> input_named(const Inputs& inputs, const std::string& name) {
  if (const std::optional<double> param = formula::param_or_constant(inputs.params, name)) return param;
  return inputs.figures.contains(name) ? std::optional(inputs.figures.at(name)) : std::nullopt;
}

const formula::Supplied* function_named(const Inputs& inputs, const formula::Call& call) {
  const auto found = inputs.functions.find(call.name);
  return found != inputs.functions.end() && found->second.contains(call.arguments) ? &found->second.at(call.arguments)
                                                                                   : nullptr;
}

formula::Supplied point_of_distribution(const std::string& name, Readings& readings) {
  return [name, &readings](formula::Arguments arguments) {
    const Number at = centre(arguments.front());
    if (is_undefined(at)) return at;
    if (arguments.size() != 1 || varies(arguments.front()) || !at.is_real())
      throw InputError(
          fmt::format("needs {} at a complex point or in a derivative, but a result gives it only at real points. "
                      "Write its formula",
                      name));
    const double whole = std::round(at.real());
    return readings({name, is_negligible(at - whole) ? whole : at.real()});
  };
}

double standard_deviation(const std::vector<double>& values) {
  return std::sqrt(boost::math::statistics::sample_variance(values));
}

// Adds one reading's share to the estimate of a formula.
void add_part(sim::Estimate& whole, const sim::Estimate& part, double slope) {
  if (part.unreliable_run || (!part.few_events && !part.warning.empty())) whole.warning = part.warning;
  whole.unreliable_run |= part.unreliable_run;
  whole.trials = std::min(whole.trials, part.trials / std::max(1.0, slope));
  if (part.few_events) return;
  whole.std_error += slope * part.std_error;
  whole.unseen_event += slope * part.unseen_event;
  whole.low -= slope * (part.value - part.low);
  whole.high += slope * (part.high - part.value);
  whole.roughness = std::max(whole.roughness, part.roughness);
  if (part.std_error > 0) whole.degrees_of_freedom = std::min(whole.degrees_of_freedom, part.degrees_of_freedom);
}

}  // namespace

Sides sides_of(const Result& result) {
  return {result.exact ? &*result.exact : nullptr, result.simulated ? &result.simulated->estimates : nullptr};
}

Inputs inputs_behind_metrics(const Model& model) {
  Inputs inputs = formula::inputs_of(model);
  const Catalogue catalogue = catalogue_of(model);
  std::erase_if(inputs.params, [&](const auto& param) { return catalogue.metric(param.first).has_value(); });
  return inputs;
}

std::vector<formula::Call> observed_in(const Expression& expression, const Inputs& inputs) {
  std::vector<formula::Call> observed;
  for (const std::string& name : expression.names())
    if (!input_named(inputs, name)) observed.push_back({name});
  for (const formula::Call& call : expression.program().calls)
    if (function_named(inputs, call) == nullptr) observed.push_back(call);
  return observed;
}

std::optional<Reading> Readings::find(const Probe& probe) const {
  std::optional<Reading> exact = sides_.exact != nullptr ? exact_reading(*sides_.exact, probe) : std::nullopt;
  if (sides_.simulated == nullptr || prefer_ == Prefer::exact_only || (exact && prefer_ == Prefer::exact)) return exact;
  const std::optional<Reading> simulated = simulated_reading(*sides_.simulated, probe, alpha_);
  return simulated ? simulated : exact;
}

Number Readings::operator()(const Probe& probe) {
  const std::string quantity = quantity_in(probe.name);
  const std::string statistic = statistic_in(probe.name);
  const bool is_simulated = probe.argument && (statistic == "pmf" || statistic == "cdf") &&
                            prefer_ != Prefer::exact_only && sides_.simulated != nullptr &&
                            sides_.simulated->distributions.contains(quantity) &&
                            (prefer_ == Prefer::simulated || !find(probe));
  const auto tail = [&](double x) { return (*this)({quantity + ".tail", x}); };
  if (is_simulated && statistic == "cdf") return 1 - tail(*probe.argument);
  if (is_simulated && sides_.simulated->distributions.at(quantity).grid.empty())
    return tail(std::ceil(*probe.argument) - 1) - tail(*probe.argument);

  if (!taken.contains(probe)) {
    const std::optional<Reading> found = find(probe);
    if (!found) {
      missing = missing.value_or(probe);
      return formula::undefined();
    }
    taken[probe] = *found;
  }
  const Reading& reading = taken.at(probe);
  double error = reading.slack;
  if (const auto& estimate = reading.estimate; estimate && estimate->few_events) {
    error += slack_of_bound(*estimate);
  } else if (estimate && reach > 0) {
    error += estimate->warning.empty() ? reach * (estimate->std_error + estimate->unseen_event) : INFINITY;
  }
  return {std::min(reading.value, ceiling), error};
}

std::vector<Probe> Readings::simulated() const {
  std::vector<Probe> probes;
  for (const auto& [probe, reading] : taken)
    if (reading.estimate) probes.push_back(probe);
  return probes;
}

formula::Evaluator evaluator_of(const Expression& expression, const Inputs& inputs, Readings& readings) {
  formula::Bindings bindings;
  for (const std::string& name : expression.names()) {
    const std::optional<double> input = input_named(inputs, name);
    bindings.names.push_back(input ? formula::rounded(*input) : readings({name}));
  }
  for (const formula::Call& call : expression.program().calls) {
    const formula::Supplied* input = function_named(inputs, call);
    bindings.calls.push_back(input != nullptr ? *input : point_of_distribution(call.name, readings));
  }
  return {expression.program(), std::move(bindings)};
}

std::optional<Propagated> propagate(const std::function<Number(Readings&)>& evaluate, Readings& readings) {
  const Number at_estimates = evaluate(readings);
  if (readings.missing) return std::nullopt;
  const double value = at_estimates.real();
  const auto moved = [&](const Probe& probe, double to) {
    const double before = std::exchange(readings.taken.at(probe).value, to);
    double result = NAN;
    try {
      result = evaluate(readings).real();
    } catch (const InputError&) {
      // The formula has no value there.
    }
    readings.taken.at(probe).value = before;
    return result;
  };

  Propagated whole{{.value = value, .low = value, .high = value, .degrees_of_freedom = INFINITY, .trials = INFINITY},
                   at_estimates.error};
  const std::vector<Probe> probes = readings.simulated();
  for (const auto& entry : readings.taken) whole.is_vague |= entry.second.is_vague;
  for (const Probe& probe : probes) {
    const Reading reading = readings.taken.at(probe);
    const sim::Estimate& part = reading.estimate.value();
    const bool has_error = part.std_error > 0 && !part.few_events;
    const double step =
        has_error ? moved_errors * part.std_error : step_without_error * std::max(1.0, std::abs(part.value));
    const double up = moved(probe, part.value + step);
    const double down = moved(probe, part.value - step);
    if (readings.taken.size() == 1 && value == part.value && up == part.value + step && down == part.value - step)
      return Propagated{part, reading.slack, reading.is_vague, {{probe, 1}}};
    whole.slopes[probe] = (up - down) / (2 * step);
    add_part(whole.estimate, part, std::abs(whole.slopes[probe]));
    whole.is_vague |= part.few_events.has_value();
    if (has_error) whole.curvature += std::abs(up + down - 2 * value) / (2 * moved_errors);
  }
  whole.estimate.std_error += whole.curvature;
  if (!std::isfinite(value + whole.estimate.std_error + whole.slack) && whole.estimate.warning.empty())
    whole.estimate.warning = "the formula has no finite value somewhere within the errors of its metrics.";
  return whole;
}

void use_correlations(Propagated& propagated, const Readings& readings, const std::vector<sim::Estimates>& runs) {
  if (runs.empty()) return;
  const double root_of_runs = std::sqrt(runs.size());
  std::vector<double> linear_parts(runs.size());
  for (const auto& [probe, slope] : propagated.slopes) {
    const sim::Estimate& part = readings.taken.at(probe).estimate.value();
    if (part.few_events || part.std_error == 0) continue;  // what doubt there is about it is in the slack
    std::vector<double> values;
    for (const sim::Estimates& run : runs) {
      const std::optional<Reading> reading = simulated_reading(run, probe, default_false_alarm_rate);
      if (!reading) return;
      linear_parts[values.size()] += slope * reading->value;
      values.push_back(reading->value);
    }
    const double ratio = standard_deviation(values) / root_of_runs / part.std_error;
    if (!(ratio < widest_error_ratio && ratio > 1 / widest_error_ratio)) return;
  }
  sim::Estimate& estimate = propagated.estimate;
  const double least = least_share_of_summed_errors * (estimate.std_error - propagated.curvature);
  estimate.std_error = std::max(least, standard_deviation(linear_parts) / root_of_runs) + propagated.curvature;
  estimate.degrees_of_freedom = std::min(estimate.degrees_of_freedom, static_cast<double>(runs.size() - 1));
}

}  // namespace slotq::study
