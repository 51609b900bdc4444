#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "model/limits.hpp"
#include "model/read/common.hpp"
#include "model/read/continuous.hpp"

namespace slotq {
namespace {

GammaTime read_phases(const Field& field, double phases) {
  const bool by_rate = field.one_key_of({"rate", "mean"}) == 0;
  return {.shape = phases, .rate = by_rate ? read_scale(field["rate"]) : phases / read_scale(field["mean"])};
}

TimeLaw read_exponential_time(const Field& field) {
  field.allow_only({"type", "rate", "mean"});
  return read_phases(field, 1);
}

TimeLaw read_erlang_time(const Field& field) {
  field.allow_only({"type", "k", "rate", "mean"});
  return read_phases(field, static_cast<double>(field["k"].integer(1, limits::gamma_shape)));
}

TimeLaw read_gamma_time(const Field& field) {
  field.allow_only({"type", "shape", "mean"});
  const double shape = field["shape"].positive();
  const auto most = static_cast<double>(limits::gamma_shape);
  if (shape > most || shape < 1 / most)
    field["shape"].refuse(fmt::format("it must lie between {:g} and {:g}.", 1 / most, most));
  return GammaTime{.shape = shape, .rate = shape / read_scale(field["mean"])};
}

TimeLaw read_hyperexponential_time(const Field& field) {
  field.allow_only({"type", "weights", "rates"});
  PhaseTypeTime law;
  law.beta = field["weights"].probabilities();
  for (const Field& rate : field["rates"].items(limits::matrix_order)) law.exit.push_back(read_scale(rate));
  const std::size_t phases = law.beta.size();
  if (law.exit.size() != phases)
    field["rates"].refuse(fmt::format("there are {} weights. Give one rate for each.", phases));
  law.s.assign(phases, std::vector<double>(phases));
  for (std::size_t i = 0; i < phases; ++i) law.s[i][i] = -law.exit[i];
  return law;
}

void require_absorption(const Field& field, const PhaseTypeTime& law) {
  const std::size_t phases = law.beta.size();
  Matrix with_exit = law.s;
  for (std::size_t i = 0; i < phases; ++i) with_exit[i].push_back(law.exit[i]);
  with_exit.emplace_back(phases + 1);
  if (const std::size_t trapped = closed_classes(with_exit).front().front(); trapped < phases)
    field.refuse(fmt::format(
        "a service that reaches phase {} never ends. Make the sum of its row, or of a row that it leads to, negative.",
        trapped + 1));
}

TimeLaw read_phase_type_time(const Field& field) {
  field.allow_only({"type", "beta", "S"});
  PhaseTypeTime law{.beta = field["beta"].probabilities(), .s = read_rates(field["S"], true), .exit = {}};
  if (law.beta.size() != law.s.size())
    field["beta"].refuse(fmt::format("S has {} rows. Give one probability for each.", law.s.size()));
  const std::vector<Field> rows = field["S"].items();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    double& diagonal = law.s[i][i];
    const double sum = std::accumulate(law.s[i].begin(), law.s[i].end(), 0.0);
    if (sum > 0 && !sums_to_zero(rows[i], sum, diagonal))
      rows[i].refuse(
          fmt::format("row {} of S sums to {:.12g}, and no row of a subgenerator sums to more than 0. "
                      "Make its diagonal entry {:.12g} or less.",
                      i + 1, sum, diagonal - sum));
    const bool exits = sum < 1e-14 * diagonal;  // by more than the rounding of decimals
    law.exit.push_back(exits ? -sum : 0);
    if (!exits) diagonal -= sum;
  }
  require_absorption(field["S"], law);
  return law;
}

TimeLaw read_fixed_time(const Field& field) {
  field.allow_only({"type", "value"});
  return FixedTime{read_scale(field["value"])};
}

TimeLaw read_uniform_time(const Field& field) {
  field.allow_only({"type", "min", "max"});
  const UniformTime law{.min = field["min"].non_negative(), .max = read_scale(field["max"])};
  if (law.max < law.min) field["max"].refuse(fmt::format("min is {}. Make max at least that.", law.min));
  if (law.max == law.min) return FixedTime{law.max};
  return law;
}

TimeLaw read_lognormal_time(const Field& field) {
  field.allow_only({"type", "mu", "sigma"});
  const LognormalTime law{.mu = field["mu"].number(), .sigma = field["sigma"].non_negative()};
  if (const double most = std::log(limits::time_scale); std::abs(law.mu) > most)
    field["mu"].refuse(
        fmt::format("it is the mean of the logarithm of the time, and must lie between -{0:.0f} and {0:.0f}.", most));
  if (law.sigma > limits::lognormal_sigma)
    field["sigma"].refuse(fmt::format("it is the standard deviation of the logarithm of the time, and the limit is {}.",
                                      limits::lognormal_sigma));
  if (law.sigma == 0) return FixedTime{std::exp(law.mu)};
  return law;
}

TimeLaw read_time_law(const Field& field) {
  static const Registry<TimeLaw> laws{
      {"exponential", read_exponential_time},
      {"erlang", read_erlang_time},
      {"hyperexponential", read_hyperexponential_time},
      {"ph", read_phase_type_time},
      {"deterministic", read_fixed_time},
      {"uniform", read_uniform_time},
      {"gamma", read_gamma_time},
      {"lognormal", read_lognormal_time},
      // Only a whole service may be semi-Markov; it is listed so that a misspelling of it is recognised.
      {"semi_markov",
       [](const Field& nested) -> TimeLaw { nested.refuse("the time of one state cannot itself be semi-Markov."); }},
  };
  if (!field.is_object() && !field.is_array()) return FixedTime{read_scale(field)};
  refuse_types(
      field,
      {"bernoulli", "binomial", "poisson", "geometric", "negative_binomial", "zeta", "pmf", "mixture", "empirical"},
      R"(that is a law in slotted time, and this model is continuous. Remove "time": "continuous" from the )"
      R"(model, or use a law of real times, such as "exponential" or "hyperexponential".)");
  if (field.is_object() && !field.find("type") && (field.find("high") || field.find("low")))
    field.refuse(R"(only a slotted model has classes. Give one law, or remove "time": "continuous" from the model.)");
  return read_by_type(field, laws);
}

}  // namespace

SemiMarkovService read_continuous_service(const Field& field) {
  if (!has_type(field, "semi_markov")) return {.transitions = {{1.0}}, .times = {read_time_law(field)}};
  field.allow_only({"type", "transitions", "times"});
  SemiMarkovService service{.transitions = field["transitions"].transition_matrix(), .times = {}};
  const std::vector<Field> times = field["times"].items();
  if (times.size() != service.transitions.size())
    field["times"].refuse(
        fmt::format("the transitions have {} states. Give one law for each.", service.transitions.size()));
  for (const Field& time : times) service.times.push_back(read_time_law(time));
  return service;
}

}  // namespace slotq
