#include "model/formula/root.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "model/error.hpp"

namespace slotq::formula {
namespace {

// Roots that lie further apart than one of these parts of the interval are found apart.
constexpr int scanned_parts = 64;
// In heavy traffic a root lies close to the trivial one at an end. So the outer parts are halved again and again, down
// to the precision of a double.
constexpr int halvings_at_an_end = 46;

struct Sample {
  double x;
  Number y;

  [[nodiscard]] bool has_value() const { return y.is_real() && !is_undefined(y); }
  [[nodiscard]] bool is_positive() const { return y.real() > 0; }
};

std::vector<double> scanned_points(double low, double high) {
  const double part = high / scanned_parts - low / scanned_parts;
  std::vector<double> points{low, high};
  for (int i = 1; i < scanned_parts; ++i) points.push_back(low + i * part);
  for (int i = 1; i <= halvings_at_an_end; ++i)
    points.insert(points.end(), {low + std::ldexp(part, -i), high - std::ldexp(part, -i)});
  std::sort(points.begin(), points.end());
  return points;
}

// Nothing if the sign changes at a pole or a jump.
std::optional<Number> bisected(const std::function<Number(double)>& function, Sample left, Sample right) {
  const double rise = std::abs(right.y.real() - left.y.real());
  const double slope = rise / (right.x - left.x);
  const double nearer_end = std::min(std::abs(left.y.real()), std::abs(right.y.real()));
  for (double x = std::midpoint(left.x, right.x); left.x < x && x < right.x; x = std::midpoint(left.x, right.x)) {
    const Sample middle{x, function(x)};
    if (!middle.has_value()) return std::nullopt;
    if (middle.y.real() == 0) return Number(x, rounding_of(x) + middle.y.error / slope);
    (middle.is_positive() == left.is_positive() ? left : right) = middle;
  }
  const Sample& best = std::abs(left.y.real()) < std::abs(right.y.real()) ? left : right;
  if (!(std::abs(best.y.real()) < nearer_end / 2)) return std::nullopt;
  return Number(best.x, rounding_of(best.x) + best.y.error / slope);
}

}  // namespace

Number root_between(const std::function<Number(double)>& function, double low, double high) {
  std::vector<Number> roots;
  std::vector<Number> at_ends;
  std::optional<Sample> last_with_sign;
  for (const double x : scanned_points(low, high)) {
    const Sample sample{x, function(x)};
    if (!sample.has_value()) continue;
    if (is_negligible(sample.y)) {
      if ((x == low || x == high) && (at_ends.empty() || at_ends.back().real() != x)) at_ends.push_back(rounded(x));
      continue;
    }
    if (last_with_sign && last_with_sign->is_positive() != sample.is_positive())
      if (const std::optional<Number> root = bisected(function, *last_with_sign, sample)) roots.push_back(*root);
    last_with_sign = sample;
  }
  if (roots.empty()) roots = at_ends;
  if (roots.empty())
    throw InputError(fmt::format(
        "looks for a root from {:g} to {:g}, but finds no change of sign there. Give another interval", low, high));
  if (roots.size() > 1)
    throw InputError(fmt::format("looks for a root from {:g} to {:g}, but both {:g} and {:g} are. Narrow the interval",
                                 low, high, roots[0].real(), roots[1].real()));
  return roots.front();
}

}  // namespace slotq::formula
