#include "analytic/sessions/content_moments.hpp"

#include <bit>
#include <cmath>

namespace slotq::analytic::sessions {
namespace {

// A sum over the ages of a session ends after this many terms, and what is left goes into its error.
constexpr std::int64_t most_summed_ages = std::int64_t{1} << 22;
// It ends earlier once the rest is down to rounding: as a share of the sum, or beside a sum of at least 1.
constexpr double negligible_share_of_sum = 1e-14;
constexpr double negligible_rest_of_sum = 1e-15;

// P(service in a slot, next state): pi P1 - nu.
Row departures(const SessionQueue& queue) { return (queue.line.pi - queue.empty) * queue.line.p1; }

// Kim (10). With xi'(1) = -lead and the balance (9.28) of the thesis, its numerator takes this shorter form.
Estimate mean_promised_work(const SessionQueue& queue) {
  const OutputLine& line = queue.line;
  const double lambda = queue.lambda;
  const double iid_part = queue.batch.second / 2 + lambda * (1 - lambda);
  const double line_scale = (line.pi * line.p1).dot(line.lead.cwiseAbs());
  return {.value = (iid_part + departures(queue).dot(line.lead)) / (line.mu - lambda),
          .error = queue.rounding * (iid_part + line_scale) / (line.mu - lambda)};
}

// P(L > i) from P(L >= i), by subtraction. At each power of two it is recomputed directly, so that rounding errors do
// not accumulate.
long double next_tail(const Distribution& length, std::int64_t i, long double lasts) {
  return std::has_single_bit(static_cast<std::uint64_t>(i)) ? length.tail(i) : lasts - length.pmf(i);
}

// The sum over i >= 1 of E[(L - i)^+]^2.
Estimate squared_remainders(const Distribution& length) {
  if (const auto* geometric = std::get_if<law::Geometric>(&length.law()); geometric && length.shift() == 1)
    return {std::pow(geometric->mean * (1 + geometric->mean), 2) / (1 + 2 * geometric->mean)};
  long double lasts = 1;  // P(L >= i)
  long double remainder = length.mean();
  long double sum = 0;
  for (std::int64_t i = 1; i <= most_summed_ages; ++i) {
    remainder -= lasts;
    lasts = next_tail(length, i, lasts);
    sum += remainder * remainder;
    if (remainder <= 0 || remainder * remainder * i < negligible_share_of_sum * sum) return {static_cast<double>(sum)};
  }
  return {static_cast<double>(sum), static_cast<double>(remainder) * length.factorial_moment(2) / 2};
}

// One source's part of Var U - Var X. Of the sessions that started i slots ago, let C be the work sent and Y the
// work to come. While Y > 0 the server has not idled since, so X is linear in C + Y and in the accesses, and
// Var U - Var X sums 2 (mu - lambda) (i - 1) E[Y] - Var Y - 2 Cov(Y, C) over i. Sums of (L - i)^+ are factorial
// moments of L.
Estimate variance_correction(const Source& source, double spare) {
  const FactorialMoments length(Taylor::of(source.length));
  const FactorialMoments work = slot_work_moments(source);
  const double starts = source.starts.mean();
  const double alpha = work.first;
  const double drift = starts * alpha * spare * length.third / 3;
  const double within =
      starts * (work.variance() * length.second / 2 + alpha * alpha * (2 * length.third / 3 + 3 * length.second / 2));
  const double bunching = (source.starts.variance() - starts) * alpha * alpha;
  if (bunching == 0 || length.second == 0) return {drift - within};
  const Estimate squares = squared_remainders(source.length);
  return {drift - within - bunching * (length.first * length.second - squares.value),
          std::abs(bunching) * squares.error};
}

}  // namespace

Estimate mean_content(const SessionQueue& queue) {
  if (std::isinf(queue.batch.second)) return {HUGE_VAL};
  Estimate mean = mean_promised_work(queue);
  for (const Source& source : queue.traffic.sources)  // Kim (11)
    mean.value -= source.starts.mean() * source.length.factorial_moment(2) * slot_work_moments(source).first / 2;
  return mean;
}

// Kim (4) reads x(z) (I - a(z) P) = t(z) (x(z) P1 - nu), with t(z) = a(z) (1/z - 1). Here x1, x2, a1, ... are Taylor
// coefficients at z = 1. Order 1 gives x1; order 3, summed over the states, gives the sum of x2.
ContentSpread content_spread(const SessionQueue& queue) {
  const OutputLine& line = queue.line;
  const double a1 = queue.lambda;
  const double a2 = queue.batch.second / 2;
  const double a3 = queue.batch.third / 6;
  const double t2 = 1 - a1;
  const double t3 = a1 - a2 - 1;
  const double spare = line.mu - a1;
  const Estimate mean = mean_promised_work(queue);
  const Row served = departures(queue);

  const Row x1 = line.poisson.left(a1 * line.pi - served, mean.value);
  const Row order2 = a1 * x1 * line.p - x1 * line.p1 + t2 * served;  // less a2 pi, which `lead` annuls
  const double x2 = (a2 * mean.value + a3 + t2 * x1.dot(line.access) + t3 * a1 - order2.dot(line.lead)) / spare;

  const double x1_error = mean.error + queue.rounding * line.poisson.left_sensitivity(a1 * line.pi + line.pi * line.p1);
  const double lead = line.lead.cwiseAbs().maxCoeff();
  const double x2_error = (a2 * mean.error + queue.rounding * (a3 + a1) + x1_error * (1 + lead)) / spare;
  ContentSpread spread{
      .variance = {2 * x2 + mean.value - mean.value * mean.value, 2 * x2_error + 2 * mean.value * mean.error},
      .with_lead = {x1.dot(line.lead), x1_error * lead}};  // Y is independent of the line
  for (const Source& source : queue.traffic.sources) {
    const Estimate correction = variance_correction(source, spare);
    spread.variance.value += correction.value;
    spread.variance.error += correction.error;
  }
  return spread;
}

// P(L >= i)^2 - P(L > i)^2 telescopes to 1, so the sum of products is (1 + the sum of P(L = i)^2) / 2.
LengthOverlap length_overlap(const Distribution& length) {
  if (const auto* geometric = std::get_if<law::Geometric>(&length.law())) {
    const double m = geometric->mean;
    return {{static_cast<double>(length.shift()) + m * m / (1 + 2 * m)}, (1 + m) / (1 + 2 * m)};
  }
  long double lasts = 1;
  long double squares = length.min() - 1;
  long double coincidences = 0;
  long double remainder = length.mean() - squares;  // the sum of P(L >= i) still to come
  for (std::int64_t i = length.min(); i < length.min() + most_summed_ages && lasts * remainder > negligible_rest_of_sum;
       ++i) {
    squares += lasts * lasts;
    remainder -= lasts;
    const long double p = lasts - next_tail(length, i, lasts);
    coincidences += p * p;
    lasts -= p;
  }
  return {{static_cast<double>(squares), static_cast<double>(std::abs(lasts * remainder))},
          static_cast<double>(1 + coincidences) / 2};
}

}  // namespace slotq::analytic::sessions
