#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace slotq {

// A number times 1e9. Times are kept so where they can be, since no rounding then moves one across a slot's edge.
using Billionths = __int128;
inline constexpr std::int64_t billion = 1'000'000'000;

// A value, and how finely it was written.
struct Reading {
  long double value = 0;
  std::optional<Billionths> exact{};
  double last_digit = 1;  // what one in its last place is worth
  int significant = 0;    // digits
  bool is_wide = true;    // the value keeps more digits than a double has
};

// A clock's time in seconds, which shows so many decimals, up to nine.
Reading clock_reading(std::int64_t seconds, std::int64_t nanoseconds, int decimals);

// Beyond the range of a double it is 0 or infinite.
inline double power_of_ten(int exponent) {
  constexpr int listed = 20;  // all that are common; they are needed for each row
  static constexpr auto powers = [] {
    std::array<double, 2 * listed + 1> all{};
    double power = 1;
    for (int i = 0; i <= listed; ++i, power *= 10) {
      all[listed + i] = power;
      all[listed - i] = 1 / power;
    }
    return all;
  }();
  const int part = std::clamp(exponent, -listed, listed);
  return part == exponent ? powers[listed + part] : powers[listed + part] * power_of_ten(exponent - part);
}

struct NumberCell : Reading {
  char mark = 0;                // the point or the comma in it
  bool may_be_grouped = false;  // as 1,234 and 1.234 may: the mark could also set off thousands
};

// A finite number, with a decimal point or a decimal comma.
std::optional<NumberCell> parse_number(std::string_view cell);

// Whether it is a word or a spreadsheet's error that stands for a missing value.
bool is_missing(std::string_view cell);

// Whether the cell starts as a number does, or is a word for a missing one. Such a cell is no header.
bool resembles_number(std::string_view cell);

// Whether a comma, a point, an apostrophe or a blank stands between a digit and just three more.
bool may_have_thousands(std::string_view text);

}  // namespace slotq
