#include "sim/continuous/time_sampler.hpp"

#include <boost/random/gamma_distribution.hpp>
#include <boost/random/lognormal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <cmath>

namespace slotq::sim {
namespace {

constexpr double most_summed_phases = 16;  // beyond this, rejection sampling is faster

bool is_short_erlang(const GammaTime& law) {
  return law.shape <= most_summed_phases && law.shape == std::floor(law.shape);
}

double draw_gamma(const GammaTime& law, Pcg& random) {
  if (!is_short_erlang(law)) return boost::random::gamma_distribution<double>(law.shape)(random) / law.rate;
  double sum = 0;
  for (int phase = 0; phase < law.shape; ++phase) sum += unit_exponential(random);
  return sum / law.rate;
}

}  // namespace

TimeSampler::TimeSampler(TimeLaw law) : law_(std::move(law)) {
  if (const auto* gamma = std::get_if<GammaTime>(&law_)) {
    if (gamma->shape == 1) exponential_mean_ = 1 / gamma->rate;
    cost_ = is_short_erlang(*gamma) ? gamma->shape : most_summed_phases;
  }
  if (std::holds_alternative<LognormalTime>(law_)) cost_ = 3;
  const auto* phase_type = std::get_if<PhaseTypeTime>(&law_);
  if (phase_type == nullptr) return;
  first_phase_.emplace(phase_type->beta);
  PhaseTypeTime unit_stays = *phase_type;  // its mean is the number of phases visited
  for (std::size_t i = 0; i < phase_type->beta.size(); ++i) {
    std::vector<double> rates = phase_type->s[i];
    rates[i] = 0;
    rates.push_back(phase_type->exit[i]);
    const double stay = phases_.emplace_back(rates).mean_stay;
    for (double& rate : unit_stays.s[i]) rate *= stay;
    unit_stays.exit[i] *= stay;
  }
  cost_ = cost_of_phase * moment(unit_stays, 1);
}

double TimeSampler::draw_other(Pcg& random) const {
  if (const auto* fixed = std::get_if<FixedTime>(&law_)) return fixed->value;
  if (const auto* gamma = std::get_if<GammaTime>(&law_)) return draw_gamma(*gamma, random);
  if (const auto* uniform = std::get_if<UniformTime>(&law_))
    return uniform->min + (uniform->max - uniform->min) * boost::random::uniform_01<double>()(random);
  if (const auto* lognormal = std::get_if<LognormalTime>(&law_))
    return boost::random::lognormal_distribution<double>(lognormal->mu, lognormal->sigma)(random);
  double time = 0;
  for (std::size_t phase = first_phase_ ? (*first_phase_)(random) : 0; phase < phases_.size();
       phase = phases_[phase].leave(random))
    time += phases_[phase].stay(random);
  return time;
}

}  // namespace slotq::sim
