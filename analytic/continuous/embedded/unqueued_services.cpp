#include "analytic/continuous/embedded/unqueued_services.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>
#include "analytic/continuous/embedded/arrival_counts.hpp"

namespace slotq::analytic::continuous {
namespace {

// P(S > time), for a law with a closed tail.
double closed_tail(const TimeLaw& law, double time) {
  if (const auto* fixed = std::get_if<FixedTime>(&law)) return fixed->value > time ? 1 : 0;
  if (const auto* uniform = std::get_if<UniformTime>(&law))
    return std::clamp((uniform->max - time) / (uniform->max - uniform->min), 0.0, 1.0);
  if (const auto* gamma = std::get_if<GammaTime>(&law)) {
    // Far from the mean, the gamma function overflows on the way to a tail that is simply 0 or 1.
    namespace policies = boost::math::policies;
    return boost::math::gamma_q(gamma->shape, gamma->rate * time,
                                policies::make_policy(policies::overflow_error<policies::ignore_error>()));
  }
  const auto& lognormal = std::get<LognormalTime>(law);
  return std::erfc((std::log(time) - lognormal.mu) / (lognormal.sigma * std::numbers::sqrt2)) / 2;
}

}  // namespace

bool has_closed_tail(const TimeLaw& law) { return !std::holds_alternative<PhaseTypeTime>(law); }

double unqueued_tail(const SemiMarkovService& service, const Row& shares, double time) {
  double sum = 0;
  for (Index i = 0; i < shares.size(); ++i)
    if (has_closed_tail(service.times[i])) sum += shares(i) * closed_tail(service.times[i], time);
  return sum;
}

ComplexColumn survival_transforms(const SemiMarkovService& service, Complex s, WorkMeter& meter) {
  ComplexColumn transforms(service.states());
  for (Index i = 0; i < transforms.size(); ++i) transforms(i) = survival_transform(service.times[i], s, meter);
  return transforms;
}

}  // namespace slotq::analytic::continuous
