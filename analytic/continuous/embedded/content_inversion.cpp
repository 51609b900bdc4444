#include "analytic/continuous/embedded/content_inversion.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "analytic/continuous/linear.hpp"
#include "analytic/continuous/poisson_weights.hpp"
#include "analytic/out_of_reach.hpp"

// This is the Fourier-series method of Abate and Whitt, "Numerical inversion of Laplace transforms of probability
// distributions". Their Euler summation fails on a function with jumps and kinks, so ours differs in three ways.
// - The opening run of fixed services, which holds all the jumps, is followed in the time domain instead.
// - A smooth filter over all the terms makes the error from a kink away from t fall almost exponentially.
// - A kink at t itself leaves an error proportional to 1 / terms, which Richardson's extrapolation removes.
namespace slotq::analytic::continuous {
namespace {

constexpr double damping = 23;  // aliasing adds exp(-damping); rounding errors grow by exp(damping / 2)
// The number of terms doubles between these bounds, until two sums agree in every probability.
constexpr Index fewest_terms = 256;
constexpr Index most_terms = 1 << 17;
constexpr double aim = 1e-9;        // the agreement that is sought
constexpr double tolerance = 2e-7;  // suffices once the series has become costly
constexpr double costly = 3e8;      // in multiply-adds

class FourierSeries {
 public:
  FourierSeries(const TransientContent& content, Index capacity, double time, WorkMeter& meter)
      : content_(content), capacity_(capacity), time_(time), meter_(meter) {}

  Column sum(Index count) {
    meter_.allocate(static_cast<double>(count * (capacity_ + 1)));
    while (std::ssize(terms_) < count)
      terms_.emplace_back(content_.remainder_transform(point(std::ssize(terms_)), meter_).real());
    Column pmf = Column::Zero(capacity_ + 1);
    for (Index k = 0; k < count; ++k) pmf += weight(k, count) * terms_[k];
    return pmf;
  }

 private:
  [[nodiscard]] Complex point(Index k) const {
    return Complex(damping / 2, std::numbers::pi * static_cast<double>(k)) / time_;
  }

  [[nodiscard]] double weight(Index k, Index count) const {
    // An exponential filter, which falls to the rounding of a double, exp(-37), at the last term.
    constexpr double filter_depth = 37;
    constexpr int filter_order = 8;
    const auto filter = [](double x) { return std::exp(-filter_depth * std::pow(x, filter_order)); };
    const double x = static_cast<double>(k) / static_cast<double>(count);
    const double sign = k == 0 ? 0.5 : k % 2 == 0 ? 1 : -1;
    return sign * std::exp(damping / 2) / time_ * (2 * filter(x) - filter(2 * x));
  }

  const TransientContent& content_;
  Index capacity_;
  double time_;
  WorkMeter& meter_;
  std::vector<Column> terms_;
};

// Regular services make the distribution oscillate at their pace, and a series that stops short of that frequency
// seems to have converged. The oscillation is gone once the spread of the services, or many idle periods, have blurred
// the times of departure.
double terms_to_see_oscillation(const TransientQueue& queue, double time, double p_empty) {
  constexpr double blurring_idle_periods = 1000;
  constexpr double blurring_variance = 10;  // of the time of a departure, in squared services
  constexpr double regular_scv = 0.5;       // services that vary more than an Erlang-2 time are not regular
  // The frequency lies at two terms a service, and the filter damps the later terms.
  constexpr double terms_a_service = 5;
  const Input& input = queue.input.input;
  const double rate = stationary(input.silent + input.arrivals).dot(row_sums(input.arrivals));
  if (rate * time * p_empty > blurring_idle_periods) return 0;
  double terms = 0;
  for (const TimeLaw& law : queue.service.times) {
    const double mean = moment(law, 1);
    const double scv = moment(law, 2) / (mean * mean) - 1;
    // The state's share of the time is at most 1, and a shorter service than this moves too little of it.
    constexpr double shortest_pace = 1.0 / 8;  // of the mean service
    const double pace = std::max(mean, shortest_pace * queue.service.mean());
    if (scv < regular_scv && scv * time / pace < blurring_variance)
      terms = std::max(terms, terms_a_service * time / pace);
  }
  return terms;
}

}  // namespace

std::vector<double> invert_content(TransientQueue queue, double time, WorkMeter& meter) {
  const double reachable =
      static_cast<double>(queue.content) + poisson_ceiling(row_sums(queue.input.input.arrivals).maxCoeff() * time);
  queue.capacity = static_cast<Index>(std::min(static_cast<double>(queue.capacity), reachable));
  meter.allocate(fewest_terms * static_cast<double>(queue.capacity));
  const TransientContent content(queue, meter);
  const Column opening = content.opening_at(time, meter);
  const auto& laws = queue.service.times;
  if (opening.sum() > 1 - aim / 100 &&
      std::all_of(laws.begin(), laws.end(), [](const TimeLaw& law) { return std::holds_alternative<FixedTime>(law); }))
    return {opening.begin(), opening.end()};
  const double spent_before = meter.spent();
  FourierSeries series(content, queue.capacity, time, meter);
  Column pmf = series.sum(fewest_terms / 2);
  for (Index count = fewest_terms; count <= most_terms; count *= 2) {
    const Column earlier = std::exchange(pmf, series.sum(count));
    const double spent = meter.spent() - spent_before;
    const double wanted = spent > costly || count == most_terms ? tolerance : aim;
    const double needed = terms_to_see_oscillation(queue, time, pmf(0));
    if ((pmf - earlier).cwiseAbs().maxCoeff() < wanted && static_cast<double>(count) >= needed) {
      pmf = (pmf + opening).cwiseMax(0);
      if (!(std::abs(pmf.sum() - 1) < tolerance)) break;
      pmf /= pmf.sum();
      return {pmf.begin(), pmf.end()};
    }
    if (needed > most_terms) break;
    meter.require(spent * std::max(1.0, needed / static_cast<double>(count) - 1));
  }
  throw OutOfReach("the inversion of its transform did not converge to 1e-6");
}

}  // namespace slotq::analytic::continuous
