#include "app/study/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/study/quantile.hpp"
#include "model/error.hpp"

namespace slotq::study {
namespace {

// Exact values are right to about this share. It matters only where a formula subtracts them.
constexpr double exact_accuracy = 1e-9;
// A one-sided bound at 95% is missed with a chance of exp(-3), and this multiple of it with one of exp(-15).
constexpr double bounds_for_certainty = 5;

Reading certain(double value) {
  return {.value = value, .slack = std::isinf(value) ? 0 : exact_accuracy * std::abs(value)};
}

Reading past_the_list(const std::vector<double>& tail) { return {.slack = tail.back(), .is_vague = tail.back() > 0}; }

// The point of a list at or after x, or the list's length.
std::size_t position_in(const std::vector<double>& grid, std::size_t listed, double x) {
  if (grid.empty()) return static_cast<std::size_t>(std::min(std::floor(x), static_cast<double>(listed)));
  return std::min<std::size_t>(std::lower_bound(grid.begin(), grid.end(), x) - grid.begin(), listed);
}

// Between two points of a grid the logarithm of the tail is interpolated. The slack is what the change of slope to the
// neighbouring steps could do over a whole step, so it covers a kink or a jump. It is 0 for an exponential tail.
Reading tail_at(const std::vector<double>& tail, const std::vector<double>& grid, double x) {
  if (x < 0) return {.value = 1};
  const std::size_t i = position_in(grid, tail.size(), x);
  if (i == tail.size()) return past_the_list(tail);
  if (grid.empty() || grid[i] == x) return {.value = tail[i]};
  const double drop = (i > 0 ? tail[i - 1] : 1) - tail[i];
  if (i < 2 || i + 1 == tail.size() || tail[i + 1] <= 0) return {.value = tail[i] + drop / 2, .slack = drop / 2};
  const auto slope = [&](std::size_t j) { return std::log(tail[j] / tail[j - 1]) / (grid[j] - grid[j - 1]); };
  const double value = tail[i - 1] * std::exp(slope(i) * (x - grid[i - 1]));
  const double bend = std::max(std::abs(slope(i) - slope(i - 1)), std::abs(slope(i) - slope(i + 1)));
  return {.value = value, .slack = std::min(std::abs(drop), value * std::expm1(bend * (grid[i] - grid[i - 1])))};
}

// The quantile of `tail`, with the slack that two tails around it and the interpolation leave.
std::optional<Reading> quantile_between(const std::vector<double>& lower, const std::vector<double>& tail,
                                        const std::vector<double>& upper, const std::vector<double>& grid,
                                        double level) {
  if (!(level > 0 && level < 1))
    throw InputError(fmt::format("asks for the quantile at {:g}. Give a level between 0 and 1, such as 0.99", level));
  const std::optional<double> value = quantile(tail, grid, level);
  if (!value) return std::nullopt;
  const double doubt = grid.empty() ? 0 : tail_at(tail, grid, *value).slack;
  const double slack = std::max(*value - quantile(lower, grid, level - doubt).value_or(0),
                                quantile(upper, grid, level + doubt).value_or(INFINITY) - *value);
  return Reading{.value = *value, .slack = slack, .is_vague = slack > 0 && (grid.empty() || std::isinf(slack))};
}

// E[z^X] is 1 less (1 - z) times the sum of P(X > n) z^n.
std::optional<Reading> pgf_from_tail(const std::vector<double>& tail, const std::vector<double>& grid, double z) {
  if (!grid.empty()) return std::nullopt;
  if (!(std::abs(z) <= 1)) throw InputError(fmt::format("asks for a pgf at {:g}. Give a point from -1 to 1", z));
  double sum = 0;
  for (auto point = tail.rbegin(); point != tail.rend(); ++point) sum = sum * z + *point;
  return Reading{.value = 1 - (1 - z) * sum, .slack = 2 * tail.back() * std::pow(std::abs(z), tail.size())};
}

std::optional<Reading> exact_point(const analytic::ExactDistribution& law, const std::string& statistic, double x) {
  const double listed_error = law.grid.empty() ? 0 : real_tail_error;
  if (statistic == "pgf") return pgf_from_tail(law.tail, law.grid, x);
  if (statistic == "quantile") {
    std::vector<double> lower = law.tail;
    std::vector<double> upper = law.tail;
    for (double& point : lower) point -= listed_error;
    for (double& point : upper) point += listed_error;
    return quantile_between(lower, law.tail, upper, law.grid, x);
  }
  if (statistic == "pmf") {
    if (!law.grid.empty()) return std::nullopt;
    if (x < 0 || x != std::floor(x)) return Reading();
    const std::size_t n = position_in({}, law.pmf.size(), x);
    return n < law.pmf.size() ? certain(law.pmf[n]) : past_the_list(law.tail);
  }
  if (statistic != "tail" && statistic != "cdf") return std::nullopt;
  Reading reading = tail_at(law.tail, law.grid, x);
  reading.slack += listed_error + certain(reading.value).slack;
  if (statistic == "cdf") reading.value = 1 - reading.value;
  return reading;
}

// An estimate whose whole error is in its reading's slack.
sim::Estimate without_error_bar(const Reading& reading, const std::string& warning) {
  return {.value = reading.value,
          .low = reading.value - reading.slack,
          .high = reading.value + reading.slack,
          .degrees_of_freedom = INFINITY,
          .trials = INFINITY,
          .warning = warning,
          .unreliable_run = !warning.empty()};
}

std::optional<Reading> simulated_quantile(const sim::DistributionEstimate& law, double level, double alpha) {
  std::vector<double> lower;
  std::vector<double> upper;
  for (std::size_t i = 0; i < law.tail.size(); ++i) {
    const sim::Estimate point = law.tail_point(i);
    const double reach =
        point.few_events
            ? slack_of_bound(point)
            : sim::critical_deviation(point.degrees_of_freedom, point.roughness, alpha / 2) * point.std_error;
    lower.push_back(point.value - reach);
    upper.push_back(point.value + reach);
  }
  std::optional<Reading> reading = quantile_between(lower, law.tail, upper, law.grid, level);
  if (reading) reading->estimate = without_error_bar(*reading, law.warning);
  return reading;
}

// The errors of the tail's points are added, which holds however they are correlated.
std::optional<Reading> simulated_pgf(const sim::DistributionEstimate& law, double z) {
  std::optional<Reading> reading = pgf_from_tail(law.tail, law.grid, z);
  if (!reading) return std::nullopt;
  sim::Estimate estimate = without_error_bar(*reading, law.warning);
  estimate.degrees_of_freedom = law.degrees_of_freedom;
  for (std::size_t n = 0; n < law.tail.size(); ++n) {
    const sim::Estimate point = law.tail_point(n);
    const double weight = (1 - z) * std::pow(std::abs(z), n);
    if (point.few_events) {
      reading->slack += weight * slack_of_bound(point);
    } else {
      estimate.std_error += weight * point.std_error;
      estimate.low -= weight * (point.value - point.low);
      estimate.high += weight * (point.high - point.value);
    }
  }
  reading->estimate = estimate;
  return reading;
}

std::optional<Reading> simulated_tail(const sim::DistributionEstimate& law, double x) {
  Reading reading = tail_at(law.tail, law.grid, x);
  if (x < 0) return reading;
  const std::size_t i = position_in(law.grid, law.tail.size(), x);
  if (i == law.tail.size() && law.truncated) return std::nullopt;
  sim::Estimate estimate = law.tail_point(i);
  if (!law.grid.empty() && i > 0 && !estimate.few_events)
    estimate.std_error = std::fmax(estimate.std_error, law.tail_std_error[i - 1]);
  estimate.low += reading.value - estimate.value;
  estimate.high += reading.value - estimate.value;
  estimate.value = reading.value;
  reading.estimate = estimate;
  return reading;
}

template <class Distribution>
const Distribution* listed_for(const std::map<std::string, Distribution>& distributions, const Probe& probe) {
  const auto found = distributions.find(quantity_in(probe.name));
  return found == distributions.end() || found->second.tail.empty() ? nullptr : &found->second;
}

}  // namespace

std::string quantity_in(const std::string& name) { return name.substr(0, name.rfind('.')); }

std::string statistic_in(const std::string& name) {
  const std::size_t stop = name.rfind('.');
  return stop == std::string::npos ? "" : name.substr(stop + 1);
}

double slack_of_bound(const sim::Estimate& estimate) { return bounds_for_certainty * (estimate.high - estimate.low); }

std::optional<Reading> exact_reading(const analytic::Solution& exact, const Probe& probe) {
  if (!probe.argument)
    return exact.metrics.contains(probe.name) ? std::optional(certain(exact.metrics.at(probe.name).value))
                                              : std::nullopt;
  const auto* law = listed_for(exact.distributions, probe);
  return law != nullptr ? exact_point(*law, statistic_in(probe.name), *probe.argument) : std::nullopt;
}

std::optional<Reading> simulated_reading(const sim::Estimates& simulated, const Probe& probe, double alpha) {
  if (!probe.argument) {
    const auto found = simulated.metrics.find(probe.name);
    if (found == simulated.metrics.end()) return std::nullopt;
    return Reading{.value = found->second.value, .estimate = found->second};
  }
  const auto* law = listed_for(simulated.distributions, probe);
  const std::string statistic = law != nullptr ? statistic_in(probe.name) : "";
  if (statistic == "quantile") return simulated_quantile(*law, *probe.argument, alpha);
  if (statistic == "pgf") return simulated_pgf(*law, *probe.argument);
  return statistic == "tail" ? simulated_tail(*law, *probe.argument) : std::nullopt;
}

}  // namespace slotq::study
