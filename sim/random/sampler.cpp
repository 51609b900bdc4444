#include "sim/random/sampler.hpp"

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <utility>

namespace slotq::sim {
namespace {

constexpr std::int64_t largest_draw = std::int64_t{1} << 60;
constexpr std::int64_t most_columns = 4096;
// A table is made no larger than it takes to keep the slower escapes this rare.
constexpr double tolerated_escapes = 1e-3;

std::int64_t poisson_draw(double mean, Pcg& random) {
  if (mean > 1e18) return largest_draw;
  return mean > 0 ? boost::random::poisson_distribution<std::int64_t>(mean)(random) : 0;
}

}  // namespace

Sampler::Sampler(Distribution law, bool positive)
    : law_(std::move(law)), first_(std::max<std::int64_t>(law_.min(), positive ? 1 : 0)) {
  if (law_.max() && *law_.max() <= first_) {
    constant_ = first_;
    return;
  }
  const double mass = law_.tail(first_ - 1);
  const bool has_own_method = !std::holds_alternative<law::Table>(law_.law()) &&
                              !std::holds_alternative<law::Zeta>(law_.law()) &&
                              !std::holds_alternative<PhaseType>(law_.law());
  if (!has_own_method || law_.tail(first_ + most_columns - 2) <= tolerated_escapes * mass) {
    const std::int64_t last = std::min(law_.upper_quantile(1e-10 * mass), first_ + most_columns);
    tabulate(std::holds_alternative<law::Table>(law_.law()) ? law_.max().value_or(last) : last);
  } else if (const auto* mixture = std::get_if<law::Mixture>(&law_.law())) {
    for (const Distribution& component : mixture->of) components_.emplace_back(component);
    component_choice_ = FineChoice(mixture->weights);
  }
}

void Sampler::tabulate(std::int64_t last) {
  std::vector<double> probabilities;
  for (std::int64_t n = first_; n <= last; ++n) probabilities.push_back(law_.pmf(n));
  listed_ = probabilities.size();
  probabilities.push_back(law_.tail(last));

  long double mass = 0;
  for (const double p : probabilities) mass += p;
  for (double& p : probabilities) p = static_cast<double>(p / mass);
  std::size_t columns = 16;
  while (columns < most_columns &&
         law_.tail(first_ + static_cast<std::int64_t>(columns) - 2) > tolerated_escapes * mass)
    columns *= 2;
  table_.emplace(probabilities, std::min(listed_, columns - 1));
}

std::int64_t Sampler::draw(Pcg& random) const {
  if (constant_) return *constant_;
  if (table_) return value_of(table_->draw(random), random);
  if (first_ == law_.min()) return draw_wide(random);
  if (law_.pmf(0) > 0.9) return draw_above(0, random);
  for (;;)
    if (const std::int64_t value = draw_wide(random); value > 0) return value;
}

std::int64_t Sampler::value_of(std::size_t outcome, Pcg& random) const {
  const std::int64_t value = first_ + static_cast<std::int64_t>(outcome);
  return outcome < listed_ ? value : draw_above(value - 1, random);
}

std::int64_t Sampler::draw_above(std::int64_t level, Pcg& random) const {
  return std::clamp(law_.upper_quantile(fine_uniform(random) * law_.tail(level)), level + 1, largest_draw);
}

std::int64_t Sampler::draw_wide(Pcg& random) const {
  const Distribution::Law& family = law_.law();
  std::int64_t value = 0;
  if (const auto* geometric = std::get_if<law::Geometric>(&family)) {
    const double real = -std::log(fine_uniform(random)) / std::log1p(1 / geometric->mean);
    value = static_cast<std::int64_t>(std::min(real, static_cast<double>(largest_draw)));
  } else if (const auto* poisson = std::get_if<law::Poisson>(&family)) {
    value = poisson_draw(poisson->mean, random);
  } else if (const auto* binomial = std::get_if<law::Binomial>(&family)) {
    value = boost::random::binomial_distribution<std::int64_t>(binomial->n, binomial->p)(random);
  } else if (const auto* negative = std::get_if<law::NegativeBinomial>(&family)) {
    value =
        poisson_draw(boost::random::gamma_distribution<>(negative->r, negative->mean / negative->r)(random), random);
  } else if (const auto* uniform = std::get_if<law::Uniform>(&family)) {
    value = uniform->min + uniform_below(random, uniform->max - uniform->min + 1);
  } else {
    value = components_[component_choice_(random)].draw(random);
  }
  return std::min(value + law_.shift(), largest_draw);
}

}  // namespace slotq::sim
