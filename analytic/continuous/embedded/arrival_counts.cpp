#include "analytic/continuous/embedded/arrival_counts.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <numbers>

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/embedded/two_way_recurrence.hpp"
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

// The cost of add_products(), in multiply-adds: a complex product and sum for each term, and one exponential.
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

// The normal density is below the rounding of a sum from the first of these on, and underflows from the second on.
constexpr double rounding_z = 9.5;
constexpr double underflowing_z = 38;

// The path of integration in z is shifted into the complex plane by this much, against the oscillation of exp(-s S), as
// far as the growth of the normal density allows.
double lognormal_turn(const LognormalTime& law, Complex s) {
  constexpr double largest_turn = 2;  // the density grows by exp(turn^2 / 2), which costs less than a digit
  return std::min(std::arg(s) / law.sigma, largest_turn);
}

// log(1 + z) and exp(z) - 1, which keep their digits for a small z.
Complex log_one_plus(Complex z) {
  const bool is_small = std::norm(z) < 0.25;
  return {is_small ? std::log1p(2 * z.real() + std::norm(z)) / 2 : std::log(std::abs(1.0 + z)), std::arg(1.0 + z)};
}

Complex exp_minus_one(Complex z) {
  constexpr double vanishing = -40;  // below it, exp(z) is lost in rounding
  if (z.real() < vanishing) return -1;
  const double growth = std::expm1(z.real());
  const Complex half_turn = std::polar(1.0, z.imag() / 2);
  return growth + (1 + growth) * Complex(0, 2 * half_turn.imag()) * half_turn;
}

// A Gauss-Legendre rule for exp(z u) on [0, 1] with |z| < 1, where that many terms of its series reach rounding.
const std::vector<QuadratureNode>& rule_for_narrow_range() {
  constexpr std::size_t degree = 19;
  static const std::vector<QuadratureNode> rule = gauss_rule(degree);
  return rule;
}

double log_normal_weight(double step) { return std::log(step / std::sqrt(2 * std::numbers::pi)); }

// Computes the transforms a_k(s) for each kind of law.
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

  // Integration by parts gives (rate + s) a_k = rate a_(k-1) + (the a_k of a fixed min - that of a fixed max) / (max -
  // min). Over a range so narrow that this would cancel, the integrand is nearly a polynomial.
  std::vector<Complex> operator()(const UniformTime& law) const {
    const double range = law.max - law.min;
    std::vector<Complex> a(width);
    if (std::abs(rate + s) * range < 1) {
      for (const QuadratureNode& node : rule_for_narrow_range())
        add_fixed(std::log(node.weight), law.min + node.at * range, a);
      return a;
    }
    // Past the peak of the a_k the recurrence is stable only backwards, and starts from far enough beyond the table.
    const double peak = (rate + std::max(0.0, s.real())) * law.max;
    const bool passes_peak = peak < 2 * static_cast<double>(width) + 100;
    const Discounted longer{rate, s, width + static_cast<std::size_t>(passes_peak ? poisson_ceiling(peak) : 0), meter};
    const std::vector<Complex> low = longer(FixedTime{law.min});
    std::vector<Complex> source = longer(FixedTime{law.max});
    const double last_error = passes_peak ? std::abs(source.back()) + lowest_floor : INFINITY;
    for (std::size_t k = 0; k < source.size(); ++k) source[k] = (source[k] - low[k]) / (range * rate);
    meter.spend(3 * cost_of_products(longer.width));
    a = two_way_recurrence(source, std::ssize(source), 1.0 + s / rate, 0, 0, last_error);
    a.resize(width);
    return a;
  }

  std::vector<Complex> operator()(const GammaTime& law) const {
    meter.spend(cost_of_products(width));
    const Complex arrival_first = rate / (law.rate + rate + s);
    std::vector<Complex> a(width);
    add_products(
        -law.shape * log_one_plus((rate + s) / law.rate),
        [&](double k) { return (law.shape + k) / (k + 1) * arrival_first; }, a);
    return a;
  }

  std::vector<Complex> operator()(const LognormalTime& law) const {
    // Only for a small s do the tiny probabilities of long services matter.
    constexpr double small_s = 1e-3;  // over the mean service time
    const double highest_z = std::abs(s) * moment(law, 1) < small_s ? underflowing_z : rounding_z;
    const double step = lognormal_step(law, width);
    std::vector<Complex> a(width);
    for (int node = -static_cast<int>(rounding_z / step); node * step <= highest_z; ++node) {
      const Complex z(node * step, -lognormal_turn(law, rate + s));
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

// Computes the law of N for each kind of law.
struct Undiscounted {
  double rate;
  std::size_t width;
  WorkMeter& meter;

  [[nodiscard]] ArrivalCounts none() const { return {.exactly = std::vector<double>(width)}; }

  void add_poisson(double weight, double mean, ArrivalCounts& counts) const {
    if (weight < least_weight) return;
    if (mean > surely_beyond(width)) {
      counts.beyond += weight;
      const double excess = mean - static_cast<double>(width);
      counts.excess += weight * excess;
      counts.excess_pairs += weight * excess * excess + weight * static_cast<double>(width);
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
      if (k <= width) continue;
      const auto excess = static_cast<double>(k - width);
      counts.excess += weight * poisson[k] * excess;
      counts.excess_pairs += weight * poisson[k] * excess * (excess - 1);
    }
  }

  ArrivalCounts operator()(const FixedTime& law) const {
    ArrivalCounts counts = none();
    add_poisson(1, rate * law.value, counts);
    return counts;
  }

  // This is composite Gauss-Legendre quadrature, with each panel about as wide as the Poisson law's standard deviation.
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
    const double scale = rate / law.rate;
    const double first = scale * law.shape * at_least(n, law.shape + 1);  // E[N; N > n]
    const double second =
        scale * law.shape * scale * (law.shape + 1) * at_least(n - 1, law.shape + 2);  // E[N (N - 1); N > n]
    const double above = at_least(n + 1, law.shape);
    counts.excess = std::max(0.0, first - n * above);
    counts.excess_pairs = std::max(0.0, second - 2 * n * first + n * (n + 1) * above);
    return counts;
  }

  ArrivalCounts operator()(const LognormalTime& law) const {
    const double step = lognormal_step(law, width);
    // Tiny probabilities keep their digits, so the density is followed until it underflows.
    const auto nodes = static_cast<int>(underflowing_z / step);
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
    const Mat arrivals = rate * visits(s, exit);
    counts.excess = phase.dot(row_sums(arrivals));
    counts.excess_pairs = 2 * phase.dot(arrivals * row_sums(arrivals));
    return counts;
  }
};

struct SurvivalTransform {
  Complex s;
  WorkMeter& meter;

  [[nodiscard]] Complex of_fixed(Complex time) const {
    meter.spend(cost_of_products(0));
    return -exp_minus_one(-s * time) / s;
  }

  Complex operator()(const FixedTime& law) const { return of_fixed(law.value); }

  Complex operator()(const UniformTime& law) const {
    const double range = law.max - law.min;
    if (std::abs(s) * range >= 1) return (1.0 - std::exp(-s * law.min) * of_fixed(range) / range) / s;
    Complex sum = 0;
    for (const QuadratureNode& node : rule_for_narrow_range()) sum += node.weight * of_fixed(law.min + node.at * range);
    return sum;
  }

  Complex operator()(const GammaTime& law) const {
    if (s.imag() == 0 && s.real() <= -law.rate) return NAN;
    return of_fixed(law.shape * log_one_plus(s / law.rate) / s);
  }

  Complex operator()(const LognormalTime& law) const {
    if (s.real() < 0) return NAN;
    const double step = lognormal_step(law, 1);
    Complex sum = 0;
    // For a small s the integrand grows like S, which moves its peak to z = sigma.
    for (int node = -static_cast<int>(rounding_z / step); node * step <= rounding_z + law.sigma; ++node) {
      const Complex z(node * step, -lognormal_turn(law, s));
      sum += std::exp(log_normal_weight(step) - z * z / 2.0) * of_fixed(std::exp(law.mu + law.sigma * z));
    }
    return sum;
  }

  Complex operator()(const PhaseTypeTime& law) const {
    meter.spend(4 * cube(std::ssize(law.beta)) + 500);
    const Mat moves = dense(law.s);
    if (s.imag() == 0 && !visits_if_finite(moves, dense(law.exit).array() + s.real())) return NAN;
    ComplexMat shifted = -moves.cast<Complex>();
    shifted.diagonal().array() += s;
    return dense(law.beta).cast<Complex>().dot(dominant_inverse(shifted).rowwise().sum());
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

Complex survival_transform(const TimeLaw& law, Complex s, WorkMeter& meter) {
  return std::visit(SurvivalTransform{s, meter}, law);
}

}  // namespace slotq::analytic::continuous
