#include "analytic/circle_inversion.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>
#include <unsupported/Eigen/FFT>
#include <utility>
#include "analytic/out_of_reach.hpp"
#include "model/limits.hpp"

namespace slotq::analytic {
namespace {

using std::numbers::pi;

// On a panel that is as wide as it is far from a pole, this many Chebyshev terms reach the rounding of a double.
constexpr std::size_t panel_terms = 24;
using Series = std::array<Complex, panel_terms>;

// An arc of the circle, with the Chebyshev series of each tail's generating function (1 - F(z)) / (1 - z) on it.
struct Panel {
  double from;
  double to;
  std::vector<Series> series{};
  std::vector<double> errors{};
  bool is_resolved = true;

  // Clenshaw's recurrence.
  [[nodiscard]] Complex at(std::size_t law, double angle) const {
    const double x = (2 * angle - from - to) / (to - from);
    Complex next;
    Complex after_next;
    for (std::size_t k = panel_terms - 1; k > 0; --k)
      after_next = std::exchange(next, series[law][k] + 2 * x * next - after_next);
    return series[law][0] + x * next - after_next;
  }
};

Panel fitted_panel(const PgfValues& pgfs, double circle, double from, double to) {
  Panel panel{from, to};
  std::vector<double> largest;
  for (std::size_t j = 0; j < panel_terms; ++j) {
    const double node = pi * (static_cast<double>(j) + 0.5) / panel_terms;
    const Complex z = std::polar(circle, (from + to + (to - from) * std::cos(node)) / 2);
    const std::vector<Complex> values = pgfs(z);
    panel.series.resize(values.size());
    largest.resize(values.size(), 1 / std::abs(1.0 - z));
    for (std::size_t law = 0; law < values.size(); ++law) {
      const Complex tails = (1.0 - values[law]) / (1.0 - z);
      if (!std::isfinite(std::abs(tails))) throw OutOfReach("the transform is too large for double precision");
      largest[law] = std::max(largest[law], std::abs(tails));
      for (std::size_t k = 0; k < panel_terms; ++k)
        panel.series[law][k] += tails * ((k == 0 ? 1.0 : 2.0) / panel_terms * std::cos(static_cast<double>(k) * node));
    }
  }
  // The rounding of z counts in proportion to its distance from 1, and that of some dozens of operations adds to it.
  constexpr double roundings = 32;
  const double noise =
      roundings * std::numeric_limits<double>::epsilon() / std::min(1.0, std::abs(1.0 - std::polar(circle, from)));
  for (std::size_t law = 0; law < largest.size(); ++law) {
    const Series& series = panel.series[law];
    panel.errors.push_back(std::abs(series[panel_terms - 2]) + std::abs(series[panel_terms - 1]));
    panel.is_resolved = panel.is_resolved && panel.errors.back() <= noise * largest[law];
  }
  return panel;
}

// The upper half of the circle. The panels double in width away from the pole, and one is halved until its series has
// converged. No singularity is nearer than `gap`, so a panel far narrower than that can only be lacking digits.
std::vector<Panel> panels_on(const PgfValues& pgfs, double circle, double gap) {
  constexpr double narrowest_in_gaps = 0.25;
  constexpr std::size_t most_panels = 2000;
  std::vector<std::pair<double, double>> open;  // the next one last
  for (double to = pi; to > 0; to = open.back().first) open.emplace_back(to > gap ? to / 2 : 0, to);
  std::vector<Panel> panels;
  while (!open.empty()) {
    const auto [from, to] = open.back();
    open.pop_back();
    Panel panel = fitted_panel(pgfs, circle, from, to);
    if (panel.is_resolved || to - from < narrowest_in_gaps * gap) {
      panels.push_back(std::move(panel));
    } else {
      open.insert(open.end(), {{(from + to) / 2, to}, {from, (from + to) / 2}});
    }
    if (panels.size() > most_panels) throw OutOfReach("the transform has lost too many digits");
  }
  return panels;
}

// P(X > n) times the n-th power of the circle's radius, by the trapezoidal rule on Cauchy's integral.
std::vector<double> scaled_tails(const std::vector<Panel>& panels, std::size_t law, std::size_t points) {
  std::vector<Complex> spectrum;
  auto panel = panels.begin();
  for (std::size_t j = 0; j <= points / 2; ++j) {
    const double angle = 2 * pi * static_cast<double>(j) / static_cast<double>(points);
    while (angle > panel->to && panel + 1 != panels.end()) ++panel;
    spectrum.push_back(std::conj(panel->at(law, angle)));
  }
  throw_if_stopped();
  std::vector<double> tails(points);
  Eigen::FFT<double>().inv(tails.data(), spectrum.data(), static_cast<Eigen::Index>(points));
  return tails;
}

InvertedLaw law_from(const std::vector<double>& scaled, double error, double circle, double tail_to,
                     double moments_to) {
  constexpr double least_accuracy = 1e-6;
  InvertedLaw law;
  law.list.truncated = true;
  long double mean = 0;
  long double second = 0;
  double before = 1;
  for (std::size_t n = 0; n < scaled.size() / 2 && !law.is_whole; ++n) {
    const double scale = std::pow(circle, -static_cast<double>(n));
    const double tail = std::clamp(scaled[n] * scale, 0.0, before);
    if (error > least_accuracy * scaled[n]) break;
    if (law.list.truncated && n < limits::listed_values) {
      law.list.pmf.push_back(before - tail);
      law.list.tail.push_back(tail);
      law.list.truncated = tail >= tail_to;
    }
    mean += tail;
    second += (2 * static_cast<long double>(n) + 1) * tail;
    law.is_whole = tail < moments_to;
    before = tail;
  }
  law.mean = static_cast<double>(mean);
  law.variance = static_cast<double>(second - mean * mean);
  return law;
}

}  // namespace

std::vector<InvertedLaw> invert_on_circle(const PgfValues& pgfs, double radius, double mean, double tail_to,
                                          WorkMeter& meter) {
  constexpr double shallowest_tail = 1e-12;  // the moments need this depth whatever is listed
  constexpr double log_aliasing = 28;        // the values a whole turn further on add exp(-28), or 1e-12, of each
  constexpr double points_a_value = 4;       // so rounding grows by at most exp(28 / 4) along a list
  constexpr double most_points = 4 * limits::listed_values;
  constexpr double price_of_a_point = 300;  // in multiply-adds: its series, its share of the transform and its power

  const double depth = std::min(tail_to, shallowest_tail);
  const double values = mean - std::log(depth) / std::log(radius);
  if (!(points_a_value * values <= most_points))
    throw OutOfReach(fmt::format("the tail falls too slowly for a list of {} values", limits::listed_values));
  const std::size_t points = std::bit_ceil(static_cast<std::size_t>(points_a_value * values) + panel_terms);
  meter.require(price_of_a_point * static_cast<double>(points));
  const double gap = log_aliasing / static_cast<double>(points);
  const double circle = radius * std::exp(-gap);
  const std::vector<Panel> panels = panels_on(pgfs, circle, gap);

  std::vector<InvertedLaw> laws;
  for (std::size_t law = 0; law < panels.front().series.size(); ++law) {
    meter.spend(price_of_a_point * static_cast<double>(points));
    double error = 0;
    for (const Panel& panel : panels) error += panel.errors[law] * (panel.to - panel.from) / pi;
    laws.push_back(law_from(scaled_tails(panels, law, points), error, circle, tail_to, depth));
  }
  return laws;
}

}  // namespace slotq::analytic
