#include "model/read/distribution.hpp"

#include <fmt/core.h>

#include <algorithm>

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

template <class Family>
Distribution read_by_mean(const Field& field) {
  const std::int64_t shift = shift_among(field, {"mean"});
  return Distribution(Family{mean_before_shift(field, shift)}, shift);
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

Distribution read_empirical(const Field& field) { return Distribution(read_observations(field), shift_of(field)); }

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
      {"poisson", read_by_mean<law::Poisson>},
      {"deterministic", read_deterministic},
      {"bernoulli", read_bernoulli},
      {"binomial", read_binomial},
      {"geometric", read_by_mean<law::Geometric>},
      {"negative_binomial", read_negative_binomial},
      {"uniform", read_uniform},
      {"zeta", read_zeta},
      {"pmf", read_table},
      {"mixture", read_mixture},
      {"empirical", read_empirical},
  };
  if (!field.is_object() && !field.is_array()) return Distribution::constant(field.integer(least, limits::law_value));
  refuse_types(field, {"exponential", "erlang", "hyperexponential", "ph", "gamma", "lognormal", "semi_markov"},
               R"(that is a service law in continuous time, and this model is slotted. Add "time": "continuous" to )"
               R"(the model, or use a law of whole numbers, such as "geometric".)");
  Distribution distribution = read_by_type(field, families);
  if (distribution.min() < least)
    field.refuse(fmt::format("it can take the value {}, and the least allowed here is {}. Write \"shift\": {}.",
                             distribution.min(), least, shift_of(field) + least - distribution.min()));
  return distribution;
}

}  // namespace slotq
