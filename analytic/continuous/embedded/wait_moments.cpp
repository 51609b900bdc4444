#include "analytic/continuous/embedded/wait_moments.hpp"

#include <cmath>

namespace slotq::analytic::continuous {
namespace {

// Closed forms are used where they exist, since a difference of moments cancels for a nearly fixed time.
double variance_of_time(const TimeLaw& law) {
  const double mean = moment(law, 1);
  if (std::holds_alternative<FixedTime>(law)) return 0;
  if (const auto* uniform = std::get_if<UniformTime>(&law)) return std::pow(uniform->max - uniform->min, 2) / 12;
  if (const auto* gamma = std::get_if<GammaTime>(&law)) return mean / gamma->rate;
  if (const auto* lognormal = std::get_if<LognormalTime>(&law))
    return mean * mean * std::expm1(lognormal->sigma * lognormal->sigma);
  return moment(law, 2) - mean * mean;
}

// E[(S - centre)^2] for each server state.
Row squares_about(const SemiMarkovService& service, double centre) {
  Row squares(service.states());
  for (Index i = 0; i < squares.size(); ++i)
    squares(i) = variance_of_time(service.times[i]) + std::pow(moment(service.times[i], 1) - centre, 2);
  return squares;
}

// A customer who finds l present waits for the rest of one service and for l - 1 whole ones. Horner's rule adds those
// services from the highest l down. Each enters as its difference from the mean service time, whose multiples are added
// at the start, so that a long and nearly constant wait keeps its variance.
WaitMoments wait_moments_about(double centre, const SteadyQueue& steady, const Column& rates) {
  const SemiMarkovService& service = steady.chain().service;
  const Index states = std::ssize(service.times);
  const double typical = service.mean();
  const Mat transitions = dense(service.transitions);
  const Row deviations = service_moments(service, 1).array() - typical;
  const Row squares = squares_about(service, typical);
  Mat sums = Mat::Zero(3, states);  // by order, and by the server state of the next service
  for (Index found = steady.chain().capacity - 1; found > 0; --found) {
    throw_if_stopped();
    sums.row(2) += 2 * sums.row(1).cwiseProduct(deviations) + sums.row(0).cwiseProduct(squares);
    sums.row(1) += sums.row(0).cwiseProduct(deviations);
    const double shift = static_cast<double>(found - 1) * typical - centre;
    for (Index i = 0; i < states; ++i) {
      const auto residual = [&](int order) { return steady.residual_moments(i, order).row(found).dot(rates); };
      sums(0, i) += residual(0);
      sums(1, i) += residual(1) + shift * residual(0);
      sums(2, i) += residual(2) + shift * (2 * residual(1) + shift * residual(0));
    }
    sums = sums * transitions;
  }
  const Row at_once = Row(rates.transpose()) * steady.idle();
  const double admitted = sums.row(0).sum() + at_once.sum();
  return {.centre = centre,
          .chance = (sums.row(0) + at_once) / admitted,
          .first = (sums.row(1) - centre * at_once) / admitted,
          .second = (sums.row(2).sum() + centre * centre * at_once.sum()) / admitted};
}

}  // namespace

Row service_moments(const SemiMarkovService& service, int order) {
  Row moments(service.states());
  for (Index i = 0; i < moments.size(); ++i) moments(i) = moment(service.times[i], order);
  return moments;
}

WaitMoments wait_moments(const SteadyQueue& steady, const Column& rates) {
  return wait_moments_about(wait_moments_about(0, steady, rates).first.sum(), steady, rates);
}

void add_wait_moments(const WaitMoments& wait, bool with_variance, const std::string& method, Results& results) {
  results.metric("wait.mean", wait.centre + wait.first.sum(), method);
  if (with_variance) results.metric("wait.variance", wait.second - std::pow(wait.first.sum(), 2), method);
}

void add_delay_moments(const std::string& quantity, const WaitMoments& wait, const SemiMarkovService& service,
                       bool with_variance, const std::string& method, Results& results) {
  const Row means = service_moments(service, 1);
  const double own = wait.chance.dot(means);
  results.metric(quantity + ".mean", wait.centre + wait.first.sum() + own, method);
  if (!with_variance) return;
  const double covariance = wait.first.dot((means.array() - own).matrix());
  results.metric(
      quantity + ".variance",
      wait.second - std::pow(wait.first.sum(), 2) + 2 * covariance + wait.chance.dot(squares_about(service, own)),
      method);
}

}  // namespace slotq::analytic::continuous
