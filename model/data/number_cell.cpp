#include "model/data/number_cell.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "model/spelling.hpp"

namespace slotq {
namespace {

bool is_digit(char character) { return character >= '0' && character <= '9'; }

template <class Number>
bool read_whole_text(const char* first, const char* last, Number& number) {
  const auto [end, error] = std::from_chars(first, last, number);
  return error == std::errc() && end == last;
}

}  // namespace

std::optional<NumberCell> parse_number(std::string_view cell) {
  const bool negative = cell.starts_with('-');
  if (negative || cell.starts_with('+')) cell.remove_prefix(1);
  std::array<char, 80> text;
  if (cell.empty() || cell.size() > text.size()) return std::nullopt;
  const std::size_t digits = std::find_if_not(cell.begin(), cell.end(), is_digit) - cell.begin();
  const char mark = digits < cell.size() && (cell[digits] == '.' || cell[digits] == ',') ? cell[digits] : '\0';
  if (digits == 0 && mark == 0) return std::nullopt;
  char* const end = std::copy(cell.begin(), cell.end(), text.data());
  char* const fraction = text.data() + digits;
  if (mark != 0) *fraction = '.';

  // Without an exponent the two parts are read apart, which keeps more digits than a double has.
  const bool plain = fraction == end || (mark != 0 && fraction + 1 < end && std::all_of(fraction + 1, end, is_digit));
  std::uint64_t whole = 0;
  double rest = 0;
  if (plain && digits > 0 && digits < 20) {
    if (!read_whole_text(text.data(), fraction, whole) || (mark != 0 && !read_whole_text(fraction, end, rest)))
      return std::nullopt;
  } else if (!read_whole_text(text.data(), end, rest) || !std::isfinite(rest)) {
    return std::nullopt;
  }
  const long double value = static_cast<long double>(whole) + rest;
  return NumberCell{negative ? -value : value, mark,
                    plain && digits >= 1 && digits <= 3 && cell[0] != '0' && cell.size() == digits + 4,
                    plain && digits < 20};
}

bool is_missing(std::string_view cell) {
  constexpr std::array missing{"nan", "na", "n/a", "null", "none", "missing", "inf", "infinity", "?"};
  return cell.starts_with('#') ||
         std::find(missing.begin(), missing.end(), lower_case(cell.substr(0, 9))) != missing.end();
}

bool resembles_number(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of("+-.,'=\"<>~");
  if (first == std::string_view::npos || is_digit(cell[first])) return !cell.empty();
  return is_missing(cell.substr(first));
}

}  // namespace slotq
