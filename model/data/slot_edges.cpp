#include "model/data/slot_edges.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace slotq {
namespace {

// The decimal number that the double stands for. Over 1e12 slots the difference would move their edges.
long double as_written(double value) {
  const std::string text = fmt::format("{}", value);
  long double wide = value;
  std::from_chars(text.data(), text.data() + text.size(), wide);
  return wide;
}

struct Fraction {
  std::int64_t numerator;
  std::int64_t denominator;
};

// The fraction, such as 1/1000 or 1001/30000, of which the double is the rounding. It is a convergent of the continued
// fraction.
std::optional<Fraction> simple_fraction(double value) {
  // Any double is within rounding of some fraction whose terms have a product near 1e15, so that would show nothing.
  constexpr long double largest_product = 1e12L;
  constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();
  Fraction earlier{0, 1};
  Fraction fraction{1, 0};
  for (long double rest = value; rest <= largest_product; rest = 1 / (rest - std::floor(rest))) {
    const long double term = std::floor(rest);
    const long double numerator = term * fraction.numerator + earlier.numerator;
    const long double denominator = term * fraction.denominator + earlier.denominator;
    if (numerator * denominator > largest_product) break;
    earlier = fraction;
    fraction = {static_cast<std::int64_t>(numerator), static_cast<std::int64_t>(denominator)};
    if (std::abs(numerator / denominator - value) <= rounding * value) return fraction;
    if (rest == term) break;
  }
  return std::nullopt;
}

}  // namespace

SlotEdges::SlotEdges(double length) : length_(as_written(length)) {
  const std::optional<Fraction> fraction = simple_fraction(length);
  if (!fraction) return;
  length_ = static_cast<long double>(fraction->numerator) / fraction->denominator;
  const std::int64_t common = std::gcd(billion, fraction->denominator);
  numerator_ = Billionths{fraction->numerator} * (billion / common);
  denominator_ = fraction->denominator / common;
}

std::optional<SlotEdges::Place> SlotEdges::place_of(const Reading& time) const {
  constexpr long double largest_exact = 1e28L;  // in billionths it still fits in 127 bits
  const long double size = std::abs(time.value);
  if (!(size < most_slots * length_)) return std::nullopt;
  const bool is_exact = time.exact && numerator_ != 0 && size * denominator_ < largest_exact;
  return is_exact ? exact_place(*time.exact) : rounded_place(time);
}

SlotEdges::Place SlotEdges::exact_place(Billionths time) const {
  const Billionths scaled = time * denominator_;
  Billionths slot = scaled / numerator_;
  if (slot * numerator_ > scaled) --slot;
  const Billionths into_slot = scaled - slot * numerator_;
  const Billionths to_edge = 2 * into_slot > numerator_ ? numerator_ - into_slot : -into_slot;
  return {static_cast<std::int64_t>(slot),
          static_cast<double>(to_edge) / (static_cast<double>(denominator_) * billion)};
}

// A time that only the rounding of floating-point numbers parts from an edge is on it.
SlotEdges::Place SlotEdges::rounded_place(const Reading& time) const {
  constexpr long double least_slack = 1e-9L;  // slots; for the errors that the writer of the file has piled up
  constexpr long double most_slack = 0.25L;
  const long double rounding =
      time.is_wide ? 2 * std::numeric_limits<long double>::epsilon() : std::numeric_limits<double>::epsilon();
  const long double slots = time.value / length_;
  const std::int64_t nearest = std::llrint(slots);
  const long double to_edge = nearest - slots;
  if (std::abs(to_edge) <= std::min(most_slack, least_slack + 2 * rounding * std::abs(slots))) return {nearest};
  return {to_edge > 0 ? nearest - 1 : nearest, static_cast<double>(to_edge * length_)};
}

}  // namespace slotq
