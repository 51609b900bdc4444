#include "model/read/distribution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "model/data/data_cache.hpp"
#include "model/data/read_data.hpp"
#include "model/limits.hpp"
#include "model/read/common.hpp"

namespace slotq {
namespace {

std::int64_t shift_of(const Field& field) {
  const std::optional<Field> shift = field.find("shift");
  return shift ? shift->integer(-limits::law_value, limits::law_value) : 0;
}

// Checks the keys, and gives the shift that every family may have.
std::int64_t shift_among(const Field& field, std::vector<std::string> keys) {
  keys.insert(keys.begin(), "type");
  keys.emplace_back("shift");
  field.allow_only(keys);
  return shift_of(field);
}

double mean_before_shift(const Field& field, std::int64_t shift) {
  const Field place = field["mean"];
  const double mean = place.number() >= -rounding_slack ? std::max(0.0, place.number()) : place.non_negative();
  if (mean > static_cast<double>(limits::law_value)) place.refuse(fmt::format("the limit is {}.", limits::law_value));
  const auto floor = static_cast<double>(shift);
  if (mean < floor * (1 - 1e-15))
    place.refuse(
        fmt::format("\"shift\": {0} makes every value at least {0}. The mean includes the shift; for {1:g} on "
                    "top of it, write \"mean\": {2:g}.",
                    shift, mean, mean + floor));
  return std::max(0.0, mean - floor);
}

Distribution trials(const Field& field, std::int64_t n, std::int64_t shift) {
  if (field.one_key_of({"p", "mean"}) == 0) return Distribution(law::Binomial{n, field["p"].probability()}, shift);
  const double mean = mean_before_shift(field, shift);
  if (mean > static_cast<double>(n) * (1 + 1e-15))
    field["mean"].refuse(fmt::format("the largest value of this distribution is {}. Lower the mean.", n + shift));
  return Distribution(law::Binomial{n, n == 0 ? 0 : std::min(1.0, mean / static_cast<double>(n))}, shift);
}

Distribution read_deterministic(const Field& field) {
  const std::int64_t shift = shift_among(field, {"value"});
  return Distribution(law::Deterministic{field["value"].integer(0, limits::law_value)}, shift);
}

Distribution read_bernoulli(const Field& field) { return trials(field, 1, shift_among(field, {"p", "mean"})); }

Distribution read_binomial(const Field& field) {
  const std::int64_t shift = shift_among(field, {"n", "p", "mean"});
  return trials(field, field["n"].integer(0, limits::law_value), shift);
}

Distribution read_poisson(const Field& field) {
  const std::int64_t shift = shift_among(field, {"mean"});
  return Distribution(law::Poisson{mean_before_shift(field, shift)}, shift);
}

Distribution read_geometric(const Field& field) {
  const std::int64_t shift = shift_among(field, {"p", "mean"});
  if (field.one_key_of({"p", "mean"}) == 1) return Distribution(law::Geometric{mean_before_shift(field, shift)}, shift);
  const double p = field["p"].probability();
  if (p * static_cast<double>(limits::law_value) < 1)
    field["p"].refuse(fmt::format("the limit on the mean, (1 - p) / p, is {}. Raise p.", limits::law_value));
  return Distribution(law::Geometric{(1 - p) / p}, shift);
}

// The chance of absorption from each phase.
std::vector<double> exits_of(const Field& field, Matrix& s) {
  std::vector<double> exits;
  const std::vector<Field> rows = field.items();
  for (std::size_t i = 0; i < s.size(); ++i) {
    const auto sum = std::accumulate(s[i].begin(), s[i].end(), 0.0L);
    if (sum > 1 - rounding_slack / 100) rows[i].normalise(s[i]);
    exits.push_back(sum > 1 - rounding_slack / 100 ? 0 : static_cast<double>(1 - sum));
  }
  Matrix with_exit = s;
  for (std::size_t i = 0; i < s.size(); ++i) with_exit[i].push_back(exits[i]);
  with_exit.emplace_back(s.size() + 1);
  if (const std::size_t trapped = closed_classes(with_exit).front().front(); trapped < s.size())
    field.refuse(fmt::format(
        "a draw that reaches phase {} never ends. Make the sum of its row, or of a row that it leads to, less than 1.",
        trapped + 1));
  return exits;
}

Distribution read_phase_type(const Field& field) {
  const std::int64_t shift = shift_among(field, {"beta", "S"});
  const std::vector<Field> rows = field["S"].items(limits::discrete_phases);
  if (rows.front().items().front().number() < -rounding_slack)
    field["S"].refuse(
        R"(it has rates, and this model is slotted. Give probabilities, or add "time": "continuous" to the model.)");
  Matrix s = field["S"].probability_matrix();
  const std::vector<double> beta = field["beta"].probabilities();
  if (beta.size() != s.size())
    field["beta"].refuse(fmt::format("S has {} rows. Give one probability for each.", s.size()));
  const std::vector<double> exits = exits_of(field["S"], s);
  Distribution law(PhaseType(beta, s, exits), shift);
  if (!(law.mean() <= static_cast<double>(limits::law_value)))
    field["S"].refuse(fmt::format("the limit on the mean is {}.", limits::law_value));
  return law;
}

Distribution read_negative_binomial(const Field& field) {
  const std::int64_t shift = shift_among(field, {"r", "mean"});
  const double r = field["r"].positive();
  if (r < 1e-6 || r > 1e9) field["r"].refuse("the limits are 1e-6 and 1e9. For a larger r use \"poisson\".");
  return Distribution(law::NegativeBinomial{r, mean_before_shift(field, shift)}, shift);
}

Distribution read_uniform(const Field& field) {
  const std::int64_t shift = shift_among(field, {"min", "max"});
  const std::int64_t min = field["min"].integer(0, limits::law_value);
  return Distribution(law::Uniform{min, field["max"].integer(min, limits::law_value)}, shift);
}

Distribution read_zeta(const Field& field) {
  const std::int64_t shift = shift_among(field, {"s"});
  const double s = field["s"].number();
  if (s <= 1) field["s"].refuse("n^-s has a finite sum only for s above 1 (and a finite mean only above 2).");
  return Distribution(law::Zeta{s}, shift);
}

Distribution read_table(const Field& field) {
  const std::int64_t shift = shift_among(field, {"p"});
  return Distribution(law::Table{field["p"].probabilities()}, shift);
}

Distribution read_empirical(const Field& field) {
  return Distribution(DataCache::read_once(field, read_observations), shift_of(field));
}

Distribution read_mixture(const Field& field) {
  const std::int64_t shift = shift_among(field, {"weights", "of"});
  const std::vector<double> weights = field["weights"].probabilities();
  const std::vector<Field> parts = field["of"].items();
  if (parts.size() != weights.size())
    field["weights"].refuse(fmt::format("\"of\" lists {} distributions. Give one weight for each.", parts.size()));
  law::Mixture mixture;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    Distribution part = read_distribution(parts[i]);
    if (weights[i] == 0) continue;
    mixture.weights.push_back(weights[i]);
    mixture.of.push_back(std::move(part));
  }
  return Distribution(std::move(mixture), shift);
}

}  // namespace

Distribution read_distribution(const Field& field, std::int64_t least) {
  static const Registry<Distribution> families{
      {"poisson", read_poisson},     {"deterministic", read_deterministic},
      {"bernoulli", read_bernoulli}, {"binomial", read_binomial},
      {"geometric", read_geometric}, {"negative_binomial", read_negative_binomial},
      {"uniform", read_uniform},     {"zeta", read_zeta},
      {"pmf", read_table},           {"ph", read_phase_type},
      {"mixture", read_mixture},     {"empirical", read_empirical},
  };
  if (!field.is_object() && !field.is_array()) return Distribution::constant(field.integer(least, limits::law_value));
  refuse_types(field, {"exponential", "erlang", "hyperexponential", "gamma", "lognormal", "semi_markov"},
               R"(that is a service law in continuous time, and this model is slotted. Add "time": "continuous" to )"
               R"(the model, or use a law of whole numbers, such as "geometric".)");
  Distribution distribution = read_by_type(field, families);
  // A shift would also change all the other observations.
  if (distribution.min() < least && field.find("file") && shift_of(field) == 0)
    field.refuse(fmt::format(
        "its file has observations of {}, and the least allowed here is {}. Remove those rows, or correct them.",
        distribution.min(), least));
  if (distribution.min() < least)
    field.refuse(fmt::format("it can take the value {}, and the least allowed here is {}. Write \"shift\": {}.",
                             distribution.min(), least, shift_of(field) + least - distribution.min()));
  return distribution;
}

std::vector<Distribution> read_distributions(const Field& field, std::size_t states) {
  if (!field.is_array() || field.items().size() != states)
    field.refuse(fmt::format("the transitions have {} states. List one distribution for each.", states));
  std::vector<Distribution> laws;
  for (const Field& item : field.items()) laws.push_back(read_distribution(item));
  return laws;
}

}  // namespace slotq
