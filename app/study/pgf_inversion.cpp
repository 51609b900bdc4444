#include "app/study/pgf_inversion.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <unsupported/Eigen/FFT>

#include "model/stop.hpp"

namespace slotq::study {

InvertedTail invert_pgf(const std::function<std::complex<double>(std::complex<double>)>& pgf, std::size_t points) {
  InvertedTail best{std::vector<double>(points), std::vector<double>(points, INFINITY)};
  const std::size_t nodes = std::bit_ceil(std::max<std::size_t>(256, 8 * points));
  const auto count = static_cast<double>(nodes);
  std::vector<std::complex<double>> values(nodes);
  std::vector<std::complex<double>> sums;
  Eigen::FFT<double> fft;
  for (double growth = -4; growth < 640; growth += 5) {  // the logarithm of radius^points
    const double log_radius = growth / static_cast<double>(std::max<std::size_t>(points, 4));
    // The nodes avoid z = 1, where a queue's pgf is often 0/0. The tail's own generating function is inverted.
    for (std::size_t k = 0; k < nodes / 2; ++k) {
      throw_if_stopped();
      const std::complex<double> z =
          std::polar(std::exp(log_radius), std::numbers::pi * static_cast<double>(2 * k + 1) / count);
      values[k] = (1.0 - pgf(z)) / (1.0 - z);
      values[nodes - 1 - k] = std::conj(values[k]);
    }
    fft.fwd(sums, values);
    // The last coefficients should vanish. They show rounding, aliasing, and any singularity inside the circle.
    double noise = 0;
    double largest = 0;
    for (std::size_t n = 0; n < nodes; ++n) {
      largest = std::isfinite(std::abs(sums[n])) ? std::max(largest, std::abs(sums[n])) : INFINITY;
      if (n >= nodes / 4 * 3) noise = std::max(noise, std::abs(sums[n]));
    }
    if (!std::isfinite(largest) || noise > 1e-7 * largest) break;
    for (std::size_t n = 0; n < points; ++n) {
      const double scale = std::exp(-log_radius * static_cast<double>(n)) / count;
      const double error = 100 * (noise + 1e-16 * largest) * scale;
      const double value = (sums[n] * std::polar(scale, -std::numbers::pi * static_cast<double>(n) / count)).real();
      // A circle that has passed a faint singularity contradicts the earlier ones.
      if (std::abs(value - best.tail[n]) > error + best.error[n]) return best;
      if (error >= best.error[n]) continue;
      best.tail[n] = value;
      best.error[n] = error;
    }
  }
  return best;
}

}  // namespace slotq::study
