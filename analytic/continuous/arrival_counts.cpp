#include "analytic/continuous/arrival_counts.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <numbers>

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/linear.hpp"
#include "analytic/continuous/poisson_weights.hpp"
#include "analytic/quadrature.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {
namespace {

// With a mean above this, a Poisson count is not below `width` in double precision.
double surely_beyond(std::size_t width) {
  constexpr double standard_deviations = 40;  // a normal tail underflows from 39 on
  constexpr double spare_mean = 1500;         // for a small width: exp(-mean) underflows from 745 on
  return static_cast<double>(width) + standard_deviations * std::sqrt(static_cast<double>(width)) + spare_mean;
}

// In multiply-adds: a complex product and sum for each term, and the logarithm and exponential that start them.
double cost_of_products(std::size_t width) { return 8 * static_cast<double>(width) + 100; }

// Adds exp(log_first) ratio(0) ... ratio(k - 1) to each sums[k]. The first terms may underflow and later ones not.
template <class Ratio>
void add_products(Complex log_first, const Ratio& ratio, std::vector<Complex>& sums) {
  constexpr double large = 0x1p100;
  Complex term = std::polar(1.0, log_first.imag());
  double scale = std::exp(log_first.real());
  int rescalings = 0;
  for (std::size_t k = 0; k < sums.size() && std::abs(term.real()) + std::abs(term.imag()) > lowest_floor; ++k) {
    sums[k] += scale * term;
    term *= ratio(static_cast<double>(k));
    if (std::norm(term) < large * large) continue;
    term /= large;
    ++rescalings;
    scale = std::exp(log_first.real() + rescalings * std::log(large));
  }
}

// The step in z = (log S - mu) / sigma at which the trapezoidal rule is exact to rounding. It resolves the normal
// density, and the Poisson probability of k as a function of log S, which has the width 1 / sqrt(k).
double lognormal_step(const LognormalTime& law, std::size_t width) {
  constexpr double largest_step = 0.25;        // for the normal density
  constexpr double largest_log_step = 0.1;     // in log S, for the smallest counts
  constexpr double share_of_peak_width = 0.6;  // for the largest
  return std::min(largest_step,
                  std::min(largest_log_step, share_of_peak_width / std::sqrt(static_cast<double>(width))) / law.sigma);
}

double log_normal_weight(double step) { return std::log(step / std::sqrt(2 * std::numbers::pi)); }

struct Discounted {
  double rate;
  Complex s;
  std::size_t width;
  WorkMeter& meter;

  void add_fixed(Complex log_weight, Complex time, std::vector<Complex>& sums) const {
    const Complex mean = rate * time;
    if (std::abs(mean) > surely_beyond(width)) return;
    meter.spend(cost_of_products(width));
    add_products(
        log_weight - s * time - mean, [&](double k) { return mean / (k + 1); }, sums);
  }

  std::vector<Complex> operator()(const FixedTime& law) const {
    std::vector<Complex> a(width);
    add_fixed(0, law.value, a);
    return a;
  }

  // By parts: (rate + s) a_k = rate a_(k-1) + (the a_k of a fixed min - that of a fixed max) / (max - min). Over a
  // range so narrow that this would cancel, the integrand is nearly a polynomial.
  std::vector<Complex> operator()(const UniformTime& law) const {
    const double range = law.max - law.min;
    std::vector<Complex> a(width);
    if (std::abs(rate + s) * range < 1) {
      constexpr std::size_t degree = 19;  // that many terms of the exponential series reach rounding on such a range
      static const std::vector<QuadratureNode> rule = gauss_rule(degree);
      for (const QuadratureNode& node : rule) add_fixed(std::log(node.weight), law.min + node.at * range, a);
      return a;
    }
    const std::vector<Complex> low = (*this)(FixedTime{law.min});
    const std::vector<Complex> high = (*this)(FixedTime{law.max});
    const Complex mean_wait = 1.0 / (rate + s);
    for (std::size_t k = 0; k < width; ++k)
      a[k] = ((k > 0 ? rate * a[k - 1] : 0) + (low[k] - high[k]) / range) * mean_wait;
    return a;
  }

  std::vector<Complex> operator()(const GammaTime& law) const {
    meter.spend(cost_of_products(width));
    const Complex z = (rate + s) / law.rate;
    const Complex log_of_one_plus_z(std::log1p(2 * z.real() + std::norm(z)) / 2, std::arg(1.0 + z));
    const Complex arrival_first = rate / (law.rate + rate + s);
    std::vector<Complex> a(width);
    add_products(
        -law.shape * log_of_one_plus_z, [&](double k) { return (law.shape + k) / (k + 1) * arrival_first; }, a);
    return a;
  }

  // The path of integration is turned into the complex plane, against the oscillation of exp(-s S), as far as the
  // growth of the normal density allows.
  std::vector<Complex> operator()(const LognormalTime& law) const {
    constexpr double largest_turn = 2;  // the density grows by exp(turn^2 / 2), which costs less than a digit
    constexpr double largest_z = 9.5;   // there it is below the rounding of the sum
    const double turn = std::min(std::arg(rate + s) / law.sigma, largest_turn);
    const double step = lognormal_step(law, width);
    const auto nodes = static_cast<int>(largest_z / step);
    std::vector<Complex> a(width);
    for (int node = -nodes; node <= nodes; ++node) {
      const Complex z(node * step, -turn);
      add_fixed(log_normal_weight(step) - z * z / 2.0, std::exp(law.mu + law.sigma * z), a);
    }
    return a;
  }

  std::vector<Complex> operator()(const PhaseTypeTime& law) const {
    const Index order = std::ssize(law.beta);
    meter.spend(4 * (cube(order) + static_cast<double>(width) * static_cast<double>(order * order + 20)));
    ComplexMat shifted = -dense(law.s).cast<Complex>();
    shifted.diagonal().array() += rate + s;
    const ComplexMat until_event = dominant_inverse(shifted);
    ComplexMat phase = dense(law.beta).transpose().cast<Complex>();
    std::vector<Complex> a(width);
    for (Complex& count : a) {
      throw_if_stopped();
      phase = ComplexMat(phase.lazyProduct(until_event));
      for (Index i = 0; i < order; ++i) count += phase(i) * law.exit[i];
      phase *= rate;
    }
    return a;
  }
};

struct Undiscounted {
  double rate;
  std::size_t width;
  WorkMeter& meter;

  [[nodiscard]] ArrivalCounts none() const { return {.exactly = std::vector<double>(width)}; }

  void add_poisson(double weight, double mean, ArrivalCounts& counts) const {
    if (weight < least_weight) return;
    if (mean > surely_beyond(width)) {
      counts.beyond += weight;
      counts.excess += weight * (mean - static_cast<double>(width));
      return;
    }
    const Band poisson = poisson_weights(mean, least_weight / weight);
    meter.spend(10 * static_cast<double>(poisson.p.size()));
    for (std::size_t k = poisson.first; k < poisson.end(); ++k) {
      if (k < width) {
        counts.exactly[k] += weight * poisson[k];
      } else {
        counts.beyond += weight * poisson[k];
      }
      if (k > width) counts.excess += weight * poisson[k] * static_cast<double>(k - width);
    }
  }

  ArrivalCounts operator()(const FixedTime& law) const {
    ArrivalCounts counts = none();
    add_poisson(1, rate * law.value, counts);
    return counts;
  }

  // Gauss-Legendre panels, each about as wide as the Poisson law's standard deviation.
  ArrivalCounts operator()(const UniformTime& law) const {
    constexpr std::size_t degree = 79;  // high, since the far probabilities change by many decades within a panel
    static const std::vector<QuadratureNode> rule = gauss_rule(degree);
    const double range = law.max - law.min;
    ArrivalCounts counts = none();
    for (double done = 0; done < 1;) {
      const double mean = rate * (law.min + done * range);
      const double next =
          mean > surely_beyond(width) ? 1 : std::min(1.0, done + (1 + std::sqrt(mean)) / (rate * range));
      for (const QuadratureNode& node : rule)
        add_poisson(node.weight * (next - done), mean + node.at * (next - done) * rate * range, counts);
      done = next;
    }
    return counts;
  }

  // N is negative binomial, and k P(N = k) is its mean times the probability of k - 1 for a shape larger by 1.
  ArrivalCounts operator()(const GammaTime& law) const {
    ArrivalCounts counts;
    for (const Complex& a : Discounted{rate, 0, width, meter}(law)) counts.exactly.push_back(a.real());
    const auto at_least = [&](double k, double shape) {
      return rate < law.rate ? boost::math::ibeta(k, shape, rate / (rate + law.rate))
                             : boost::math::ibetac(shape, k, law.rate / (rate + law.rate));
    };
    const auto n = static_cast<double>(width);
    counts.beyond = at_least(n, law.shape);
    counts.excess =
        std::max(0.0, rate * law.shape / law.rate * at_least(n, law.shape + 1) - n * at_least(n + 1, law.shape));
    return counts;
  }

  ArrivalCounts operator()(const LognormalTime& law) const {
    const double step = lognormal_step(law, width);
    // Tiny probabilities keep their digits, so the density is followed until it underflows.
    constexpr double largest_z = 38;
    const auto nodes = static_cast<int>(largest_z / step);
    ArrivalCounts counts = none();
    for (int node = -nodes; node <= nodes; ++node) {
      const double z = node * step;
      add_poisson(std::exp(log_normal_weight(step) - z * z / 2), rate * std::exp(law.mu + law.sigma * z), counts);
    }
    return counts;
  }

  ArrivalCounts operator()(const PhaseTypeTime& law) const {
    const Mat s = dense(law.s);
    const Column exit = dense(law.exit);
    meter.spend(2 * cube(s.rows()) + static_cast<double>(width) * static_cast<double>(s.size() + 50));
    const Mat until_event = visits(s, exit.array() + rate);
    Row phase = dense(law.beta).transpose();  // at the latest arrival
    ArrivalCounts counts = none();
    for (double& count : counts.exactly) {
      throw_if_stopped();
      phase = phase * until_event;
      count = phase.dot(exit);
      phase *= rate;
    }
    counts.beyond = phase.sum();
    counts.excess = rate * phase.dot(row_sums(visits(s, exit)));
    return counts;
  }
};

}  // namespace

ArrivalCounts arrival_counts(const TimeLaw& law, double rate, std::size_t width, WorkMeter& meter) {
  return std::visit(Undiscounted{rate, width, meter}, law);
}

std::vector<Complex> discounted_counts(const TimeLaw& law, double rate, Complex s, std::size_t width,
                                       WorkMeter& meter) {
  return std::visit(Discounted{rate, s, width, meter}, law);
}

}  // namespace slotq::analytic::continuous
