#include "app/study/pgf_inversion.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <unsupported/Eigen/FFT>

#include "model/stop.hpp"

namespace slotq::study {
namespace {

// With several nodes a point, what aliasing adds to a coefficient comes from far beyond the last point.
constexpr std::size_t nodes_a_point = 8;
constexpr std::size_t fewest_nodes = 256;

// A circle is given by its growth, the logarithm of radius^points. The first lies just inside the unit circle, where
// every pgf is analytic, and the last keeps radius^points below the largest double, about exp(709). From one circle to
// the next, the error of the last point falls by about two digits.
constexpr double first_growth = -4;
constexpr double last_growth = 640;
constexpr double growth_step = 5;
// A shorter list takes the circles of one this long, so that its radius does not leap.
constexpr std::size_t fewest_points_for_radius = 4;

// Rounding alone leaves far less noise than this share of the largest coefficient, so more shows a singularity.
constexpr double most_relative_noise = 1e-7;
// A fainter singularity inside a circle, such as the branch point of a power law, raises the noise this far above that
// of the first circle. Unlike rounding and aliasing, it also makes the noise rise towards the last coefficient.
constexpr double least_faint_noise = 30;
constexpr double least_rise = 2;
constexpr double double_precision = 1e-16;
// The noise is only a sample of the error, so the bound is this many times wider.
constexpr double error_safety_factor = 100;

}  // namespace

InvertedTail invert_pgf(const std::function<formula::Number(std::complex<double>)>& pgf, std::size_t points) {
  InvertedTail best{std::vector<double>(points), std::vector<double>(points, INFINITY)};
  const std::size_t nodes = std::bit_ceil(std::max<std::size_t>(fewest_nodes, nodes_a_point * points));
  const auto count = static_cast<double>(nodes);
  std::vector<std::complex<double>> values(nodes);
  std::vector<std::complex<double>> sums;
  Eigen::FFT<double> fft;
  double first_noise = 0;  // relative to the largest coefficient
  for (double growth = first_growth; growth < last_growth; growth += growth_step) {
    const double log_radius = growth / static_cast<double>(std::max<std::size_t>(points, fewest_points_for_radius));
    double stated_error = 0;  // summed over the nodes
    // The nodes avoid z = 1, where a queue's pgf is often 0/0. The tail's own generating function is inverted.
    for (std::size_t k = 0; k < nodes / 2; ++k) {
      throw_if_stopped();
      const std::complex<double> z =
          std::polar(std::exp(log_radius), std::numbers::pi * static_cast<double>(2 * k + 1) / count);
      const formula::Number value = pgf(z);
      stated_error += 2 * value.error / std::abs(1.0 - z);
      values[k] = (1.0 - value.value) / (1.0 - z);
      values[nodes - 1 - k] = std::conj(values[k]);
    }
    fft.fwd(sums, values);
    // The last quarter of the coefficients should vanish. They show rounding, aliasing, and any singularity inside the
    // circle.
    double noise = 0;
    double earlier_noise = 0;
    double largest = 0;
    for (std::size_t n = 0; n < nodes; ++n) {
      largest = std::isfinite(std::abs(sums[n])) ? std::max(largest, std::abs(sums[n])) : INFINITY;
      if (n >= nodes / 4 * 3) noise = std::max(noise, std::abs(sums[n]));
      if (n < nodes / 8 * 7) earlier_noise = noise;
    }
    if (!std::isfinite(largest) || noise > most_relative_noise * largest) break;
    if (growth == first_growth) first_noise = noise / largest + double_precision;
    if (noise > least_faint_noise * first_noise * largest && noise > least_rise * earlier_noise) break;
    for (std::size_t n = 0; n < points; ++n) {
      const double scale = std::exp(-log_radius * static_cast<double>(n)) / count;
      const double error = (error_safety_factor * (noise + double_precision * largest) + stated_error) * scale;
      const double value = (sums[n] * std::polar(scale, -std::numbers::pi * static_cast<double>(n) / count)).real();
      // A circle that has passed a faint singularity contradicts the earlier ones.
      if (std::abs(value - best.tail[n]) > error + best.error[n]) return best;
      if (!(error < best.error[n])) continue;
      best.tail[n] = value;
      best.error[n] = error;
    }
  }
  return best;
}

}  // namespace slotq::study
