#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "model/data/column.hpp"
#include "model/data/number_cell.hpp"

// Dates and times as they are written. Neither the host's locale nor its time zone plays any part.
namespace slotq {

inline constexpr std::int64_t seconds_a_day = 86'400;
inline constexpr std::array date_orders{DateOrder::day_first, DateOrder::month_first, DateOrder::year_first};
// A date without a year is read as one of this leap year.
inline constexpr int stand_in_year = 2000;

struct WrittenDate {
  std::array<int, 3> fields{};
  bool needs_order = false;  // otherwise the fields are the year, the month and the day

  // Days since 1 January 1970, if there is such a date.
  [[nodiscard]] std::optional<std::int64_t> day(DateOrder order) const;
};

struct TimeCell {
  ValueForm form = ValueForm::time_of_day;
  WrittenDate date{};
  std::int64_t seconds = 0;  // since the start of the day, in UTC if the zone is known
  std::int64_t nanoseconds = 0;
  int decimals = 0;
  int clock_fields = 0;  // 0 for a date alone, 2 for hours and minutes, and 3 with seconds
  bool has_offset = false;
  std::string_view unknown_zone{};  // a name that tells no offset
};

// A time of day, a date, or both. docs/reference/data.md lists the forms.
std::optional<TimeCell> parse_time(std::string_view cell);

// A number with a unit of time right behind it, such as +1.5e+09ns. It is given in seconds.
std::optional<NumberCell> parse_with_unit(std::string_view cell);

// Whether this is the name of a zone that tells no offset, and no word that a log might have behind its times.
bool names_a_zone(std::string_view words);

// Whether this word is a unit of time, also one that parse_with_unit() does not take.
bool names_a_unit(std::string_view word);
bool names_seconds(std::string_view word);

// Whether a column of this name holds days, as "Day" and "call_date" do.
bool names_a_day(std::string_view name);

// Whether the word starts as a clock does, in a known form or in one such as 10.00.00 or 10h00.
bool resembles_clock(std::string_view word);

// The cause and the fix, if a cell that is no time ends in something like a clock. Otherwise it is empty.
std::string fault_of_clock(std::string_view cell);

// A text that changes when the day does, if the cell seems to hold a date in any form. Otherwise it is empty.
std::string day_mark(std::string_view cell);

// Whether parse_time() or parse_with_unit() takes it.
bool is_time(std::string_view cell);

// Whether it might be a number, or if asked a time, in a form that is not known here. An address is neither.
bool might_be_value(std::string_view cell, bool or_time);

}  // namespace slotq
