#include "model/data/grid_evidence.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace slotq {
namespace {

// How unlikely it must be by chance that all the values, or so many of them, are near an edge. The second is so small
// that one stray 0.033333 among irregular times stays where it is.
constexpr double level_for_all = 1e-2;
constexpr double level_for_many = 1e-5;
// Where a whole last digit puts more of a slot than this near an edge, only values within half a digit show a grid.
// Those are what rounding makes of edges.
constexpr double coarsest_share = 2.0 / 3;
// Times on another lattice may come near the edges a little more often than random ones do.
constexpr double least_excess = 2;
// A value that is a whole last digit away, as 0.999 is from 1, can be told from the edge. This allows for rounding.
constexpr double below_one_digit = 0.999;
// A distance counts as just half a digit within this share of it, which allows for rounding.
constexpr double slack_of_half = 1e-6;

}  // namespace

// A column has a fixed number of decimals or of significant digits; the coarser of the two holds for a value.
double GridEvidence::uncertainty_of(const Reading& value) const {
  const double last_digit =
      std::max(digits_.last_digit, value.last_digit * power_of_ten(value.significant - digits_.significant));
  if (digits_.significant <= std::numeric_limits<double>::digits10 || digits_.last_digit >= 1) return last_digit;
  // A double that is printed in full shows more digits than it knows.
  const auto rounded = static_cast<double>(value.value);
  const long double own_rounding = std::abs(value.value) * std::numeric_limits<long double>::epsilon();
  const bool is_double = std::abs(rounded - value.value) <= value.last_digit / 2 + own_rounding;
  return is_double ? std::max(last_digit, std::abs(rounded) * std::numeric_limits<double>::epsilon()) : last_digit;
}

bool GridEvidence::add(const Reading& value, const SlotEdges::Place& place) {
  if (!knows_digits_) {
    digits_.significant = std::max(digits_.significant, value.significant);
    if (value.last_digit < digits_.last_digit) {
      digits_.last_digit = value.last_digit;
      showed_edges_ |= shows_edges();
      counts_ = {};
    }
  }
  if (place.to_edge == 0) return true;
  const double uncertainty = uncertainty_of(value);
  const bool is_coarse = 2 * uncertainty / slot_ > coarsest_share;
  const double reach = is_coarse ? uncertainty / 2 : uncertainty;
  const double chance = std::min(1.0, 2 * reach / slot_);
  const double distance = std::abs(place.to_edge);
  const bool is_near = chance < 1 && distance < (is_coarse ? 1 + slack_of_half : below_one_digit) * reach;
  // Nothing is moved before the digits are known, so until then this tells which values are in doubt.
  const bool may_be_edge = knows_digits_ ? is_near : distance < below_one_digit * uncertainty;
  // A rounded edge may be just half a digit away. That shows nothing, since 0.1 and 0.2 are both so far from 0.15.
  if (is_coarse && is_near && distance > (1 - slack_of_half) * reach) return may_be_edge;
  if (counts_.values > 0 && value.value == previous_) return may_be_edge;
  previous_ = value.value;
  ++counts_.values;
  counts_.near += is_near ? 1 : 0;
  counts_.expected += chance;
  // Coarse values count for less, so that they show a grid only at the stricter of the two levels.
  if (counts_.chance_of_all > level_for_all)
    counts_.chance_of_all *= is_coarse ? std::pow(chance, std::log(level_for_all) / std::log(level_for_many)) : chance;
  return may_be_edge;
}

bool GridEvidence::shows_only_edges() const {
  return counts_.near == counts_.values && counts_.chance_of_all <= level_for_all;
}

// By Chernoff's bound: a sum of independent trials with mean m reaches k > m with a chance below e^(k - m) (m / k)^k.
bool GridEvidence::shows_edges() const {
  if (shows_only_edges()) return true;
  const auto near = static_cast<double>(counts_.near);
  return near > least_excess * counts_.expected &&
         near - counts_.expected + near * std::log(counts_.expected / near) <= std::log(level_for_many);
}

}  // namespace slotq
