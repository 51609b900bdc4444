#include "model/data/number_cell.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "io/text.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

constexpr std::size_t longest_number = 80;     // characters
constexpr std::size_t most_whole_digits = 19;  // that fit in 64 bits
constexpr std::size_t exact_decimals = 9;

template <class Number>
bool read_whole_text(const char* first, const char* last, Number& number) {
  const auto [end, error] = std::from_chars(first, last, number);
  return error == std::errc() && end == last;
}

std::string_view leading_digits(std::string_view text) {
  std::size_t count = 0;
  while (count < text.size() && is_ascii_digit(text[count])) ++count;
  return text.substr(0, count);
}

std::uint64_t value_of_digits(std::string_view digits) {
  std::uint64_t value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

int significant_digits(std::string_view whole, std::string_view fraction) {
  const auto without_zeros = [](std::string_view digits) {
    while (!digits.empty() && digits.front() == '0') digits.remove_prefix(1);
    return digits.size();
  };
  const std::size_t before_mark = without_zeros(whole);
  return static_cast<int>(before_mark > 0 ? before_mark + fraction.size() : without_zeros(fraction));
}

// The text from `first` on, in which the mark, if any, follows so many digits.
std::optional<double> read_double(std::string_view cell, std::size_t first, std::size_t digits) {
  std::array<char, longest_number> text;
  const char* const end = std::copy(cell.begin(), cell.end(), text.data());
  if (digits < cell.size() && text[digits] == ',') text[digits] = '.';
  double value = 0;
  if (!read_whole_text(text.data() + first, end, value) || !std::isfinite(value)) return std::nullopt;
  return value;
}

// From text such as "e-3"; 0 for none. A larger one than this can only belong to a zero.
int exponent_of(std::string_view text) {
  constexpr int largest = 1000;
  text.remove_prefix(std::min(text.size(), text.find_first_not_of("eE+")));
  int exponent = 0;
  std::from_chars(text.data(), text.data() + text.size(), exponent);
  return std::clamp(exponent, -largest, largest);
}

bool read_number(std::string_view cell, NumberCell& number) {
  const bool negative = cell.starts_with('-');
  if (negative || cell.starts_with('+')) cell.remove_prefix(1);
  if (cell.empty() || cell.size() > longest_number) return false;
  const std::string_view whole = leading_digits(cell);
  std::string_view rest = cell.substr(whole.size());
  if (!rest.empty() && (rest.front() == '.' || rest.front() == ',')) {
    number.mark = rest.front();
    rest.remove_prefix(1);
  }
  const std::string_view fraction = leading_digits(rest);
  rest.remove_prefix(fraction.size());
  if (whole.empty() && fraction.empty()) return false;
  number.is_wide = rest.empty() && whole.size() <= most_whole_digits;
  number.may_be_grouped =
      rest.empty() && !whole.empty() && whole.size() <= 3 && whole[0] != '0' && fraction.size() == 3;
  number.significant = significant_digits(whole, fraction);
  number.last_digit = power_of_ten((rest.empty() ? 0 : exponent_of(rest)) - static_cast<int>(fraction.size()));

  // Without an exponent the two parts are read apart, which keeps more digits than a double has.
  const std::uint64_t whole_part = number.is_wide ? value_of_digits(whole) : 0;
  if (number.is_wide && fraction.size() <= exact_decimals) {
    const auto scale = static_cast<std::int64_t>(power_of_ten(static_cast<int>(exact_decimals - fraction.size())));
    const std::int64_t billionths = static_cast<std::int64_t>(value_of_digits(fraction)) * scale;
    number.value = static_cast<long double>(whole_part);
    if (billionths != 0) number.value += static_cast<long double>(billionths) / billion;
    number.exact = Billionths{whole_part} * billion + billionths;
  } else if (const std::optional<double> other_part =
                 read_double(cell, number.is_wide ? whole.size() : 0, whole.size())) {
    number.value = static_cast<long double>(whole_part) + *other_part;
  } else {
    return false;
  }
  if (negative) number.value = -number.value;
  if (negative && number.exact) number.exact = -*number.exact;
  return true;
}

}  // namespace

Reading clock_reading(std::int64_t seconds, std::int64_t nanoseconds, int decimals) {
  // A clock shows a fixed number of decimals, so the digits of its whole seconds count as the same at any time.
  return {.value = static_cast<long double>(seconds) + static_cast<long double>(nanoseconds) * 1e-9L,
          .exact = Billionths{seconds} * billion + nanoseconds,
          .last_digit = power_of_ten(-decimals),
          .significant = decimals};
}

std::optional<NumberCell> parse_number(std::string_view cell) {
  std::optional<NumberCell> number(std::in_place);
  if (!read_number(cell, *number)) number.reset();
  return number;
}

bool is_missing(std::string_view cell) {
  constexpr std::array missing{"nan", "na", "n/a", "null", "none", "missing", "inf", "infinity", "?"};
  return cell.starts_with('#') ||
         std::find(missing.begin(), missing.end(), lower_case(cell.substr(0, 9))) != missing.end();
}

bool resembles_number(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of("+-.,'=\"<>~");
  if (first == std::string_view::npos || is_ascii_digit(cell[first])) return !cell.empty();
  return is_missing(cell.substr(first));
}

bool may_have_thousands(std::string_view text) {
  for (std::size_t i = 1; i < text.size(); ++i)
    for (const std::string_view mark : {",", ".", "'", " ", "\u00A0", "\u202F"})
      if (is_ascii_digit(text[i - 1]) && text.substr(i).starts_with(mark) &&
          leading_digits(text.substr(i + mark.size())).size() == 3)
        return true;
  return false;
}

}  // namespace slotq
