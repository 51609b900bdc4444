#include "analytic/sessions/matrix_pgf.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::sessions {
namespace {

// From this exponent on, the series of a zeta law is short enough to be cut like that of a light tail.
constexpr double light_zeta_exponent = 8;
// A series is cut where its tail is below the rounding of a double, or of its mean if that is less than 1.
constexpr double negligible_series_tail = 1e-18;

double cubic_work(const Mat& x) { return static_cast<double>(x.size() * x.rows() + product_overhead); }

Mat times_power(Mat product, Mat x, std::int64_t exponent, WorkMeter& meter) {
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) product = multiply(product, x, meter);
    if (exponent == 1) break;
    x = with_unit_rows(multiply(x, x, meter));  // squaring doubles the error of a row's sum
  }
  return product;
}

// Paterson and Stockmeyer's scheme: Horner's rule in x^width, at about 2 sqrt(degree) products.
Mat polynomial_at(const std::vector<double>& coefficients, const Mat& x, WorkMeter& meter) {
  const std::size_t terms = coefficients.size();
  constexpr double most_stored_powers = 64;  // bounds the memory
  const auto width = static_cast<std::size_t>(std::min(most_stored_powers, std::ceil(std::sqrt(terms))));
  std::vector<Mat> powers{Mat::Identity(x.rows(), x.rows()), x};
  while (powers.size() <= width && powers.size() < terms) powers.push_back(multiply(powers.back(), x, meter));
  meter.spend(static_cast<double>(terms) * static_cast<double>(x.size()));
  Mat sum = Mat::Zero(x.rows(), x.rows());
  for (std::size_t n = terms; n-- > 0;) {
    sum += coefficients[n] * powers[n % width];
    if (n > 0 && n % width == 0) sum = multiply(sum, powers[width], meter);
  }
  return sum;
}

Mat geometric_at(double mean, const Mat& x, WorkMeter& meter) {
  meter.spend(cubic_work(x));
  return visits(mean * x, Column::Ones(x.rows()));  // (I + mean (I - x))^-1
}

}  // namespace

Mat multiply(const Mat& a, const Mat& b, WorkMeter& meter) {
  meter.spend(static_cast<double>(a.size() * b.cols() + product_overhead));
  return stoppable_product(a, b);
}

void MatrixPgf::add(const Distribution& law, double weight, std::int64_t shift) {
  if (const auto* mixture = std::get_if<law::Mixture>(&law.law())) {
    for (std::size_t i = 0; i < mixture->of.size(); ++i)
      add(mixture->of[i], weight * mixture->weights[i], shift + law.shift());
  } else if (const auto* geometric = std::get_if<law::Geometric>(&law.law())) {
    parts_.push_back({.weight = weight, .shift = shift + law.shift(), .geometric_mean = geometric->mean});
  } else if (const auto* zeta = std::get_if<law::Zeta>(&law.law()); zeta && zeta->s < light_zeta_exponent) {
    add_zeta(zeta->s, weight, shift + law.shift());
  } else {
    const std::int64_t last = law.upper_quantile(negligible_series_tail * std::min(1.0, law.mean()));
    if (last - law.min() > widest_listed_law)
      throw OutOfReach(fmt::format("a law that reaches {} is too wide to list", last));
    Part part{.weight = weight, .shift = shift + law.min()};
    for (std::int64_t n = law.min(); n <= last; ++n) part.polynomial.push_back(law.pmf(n));
    parts_.push_back(std::move(part));
  }
}

// A cut series would lose the long sessions, which matter on a slow line. But n^-s is proportional to the integral
// of t^s exp(-n t) over log t, so a zeta law is a mixture of geometric laws, and the trapezoidal rule gives that
// mixture to rounding for every n.
void MatrixPgf::add_zeta(double s, double weight, std::int64_t shift) {
  constexpr double step = 0.17;     // in log t
  constexpr int highest_node = 26;  // there t is 83, and exp(-t) has ended the integrand
  constexpr double log_depth = 55;  // towards t = 0 the weights fall like t^(s - 1), and are followed to exp(-55)
  std::vector<double> means;
  std::vector<double> weights;
  for (int node = highest_node; node * step > -log_depth / std::max(s - 1, 1.0); --node) {
    const double t = std::exp(node * step);
    means.push_back(1 / std::expm1(t));
    weights.push_back(std::pow(t, s) * means.back());
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (std::size_t i = 0; i < means.size(); ++i)
    parts_.push_back({.weight = weight * weights[i] / total, .shift = shift + 1, .geometric_mean = means[i]});
}

Mat MatrixPgf::operator()(const Mat& x, WorkMeter& meter) const {
  const auto unshifted = [&](const Part& part) {
    return part.polynomial.empty() ? geometric_at(part.geometric_mean, x, meter)
                                   : polynomial_at(part.polynomial, x, meter);
  };
  if (const Part& only = parts_.front(); parts_.size() == 1 && only.shift == 1 && only.polynomial.size() == 1) return x;
  Mat sum = Mat::Zero(x.rows(), x.rows());
  for (const Part& part : parts_) sum += part.weight * times_power(unshifted(part), x, part.shift, meter);
  return with_unit_rows(sum);  // an outer pgf would multiply the error of a row's sum by its mean
}

Mat MatrixPgf::tails(const Mat& x, WorkMeter& meter) const {
  Mat sum = Mat::Zero(x.rows(), x.rows());
  for (const Part& part : parts_) {
    std::vector<double> above(part.polynomial.size());
    for (std::size_t n = above.size(); n-- > 1;) above[n - 1] = above[n] + part.polynomial[n];
    Mat term = above.empty() ? part.geometric_mean * geometric_at(part.geometric_mean, x, meter)
                             : polynomial_at(above, x, meter);
    // A shift by n turns T into I + x + ... + x^(n-1) + x^n T, here a binary digit at a time.
    Mat run = Mat::Identity(x.rows(), x.rows());
    Mat power = x;
    for (std::int64_t shift = part.shift; shift > 0; shift /= 2) {
      if (shift % 2 == 1) term = run + multiply(power, term, meter);
      if (shift == 1) break;
      run += multiply(power, run, meter);
      power = with_unit_rows(multiply(power, power, meter));
    }
    sum += part.weight * term;
  }
  return sum;
}

ArrivalMatrixPgf::ArrivalMatrixPgf(const Traffic& traffic) {
  for (const Source& source : traffic.sources)
    sources_.push_back(
        {MatrixPgf(source.service), MatrixPgf(source.rate), MatrixPgf(source.length), MatrixPgf(source.starts)});
}

Mat ArrivalMatrixPgf::operator()(const Mat& x, WorkMeter& meter) const {
  Mat product;
  for (const std::vector<MatrixPgf>& laws : sources_) {
    Mat factor = x;
    for (const MatrixPgf& law : laws) factor = law(factor, meter);
    product = product.size() == 0 ? factor : multiply(product, factor, meter);
  }
  return product;
}

// A divided difference obeys the chain rule and the product rule.
Mat ArrivalMatrixPgf::tails(const Mat& x, WorkMeter& meter) const {
  Mat sum = Mat::Zero(x.rows(), x.rows());
  for (const std::vector<MatrixPgf>& laws : sources_) {
    Mat factor = x;
    Mat chain = Mat::Identity(x.rows(), x.rows());
    for (const MatrixPgf& law : laws) {
      chain = multiply(law.tails(factor, meter), chain, meter);
      factor = law(factor, meter);
    }
    sum = chain + multiply(factor, sum, meter);
  }
  return sum;
}

}  // namespace slotq::analytic::sessions
