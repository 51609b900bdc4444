#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>
#include <tuple>

#include "analytic/solution.hpp"
#include "sim/statistics/estimates.hpp"

// The single numbers that a formula may take from a result.
namespace slotq::study {

// What a formula may ask of a quantity's distribution, each with one argument.
inline constexpr std::array list_statistics{"tail", "cdf", "pmf", "quantile", "pgf"};

// A metric, such as delay.mean, or a point of a distribution, such as delay.tail(5).
struct Probe {
  std::string name;
  std::optional<double> argument{};

  bool operator==(const Probe&) const = default;
  bool operator<(const Probe& other) const { return std::tie(name, argument) < std::tie(other.name, other.argument); }
};

// "delay.high" and "tail", of "delay.high.tail".
std::string quantity_in(const std::string& name);
std::string statistic_in(const std::string& name);

struct Reading {
  double value = 0;
  double slack = 0;       // how far the truth may lie from it, apart from the estimate's standard error
  bool is_vague = false;  // the slack comes from a lack of data, so a value within it is not confirmed
  std::optional<sim::Estimate> estimate{};
};

// The tail of a real-valued quantity is found by numerical inversion, whose error is absolute. This is twice the
// largest that docs/methods/continuous.md allows it without a note.
inline constexpr double real_tail_error = 4e-7;

// Nothing if that side lacks it.
std::optional<Reading> exact_reading(const analytic::Solution& exact, const Probe& probe);
// The simulation has errors only for tails, so a pmf or a cdf must be asked for as tails. A quantile misses its slack
// with a chance of at most `alpha`.
std::optional<Reading> simulated_reading(const sim::Estimates& simulated, const Probe& probe, double alpha);

// For an estimate with too few events for an error bar: a distance that the truth is all but certain not to exceed.
double slack_of_bound(const sim::Estimate& estimate);

}  // namespace slotq::study
