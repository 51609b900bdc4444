#include "model/data/clock_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

namespace slotq {
namespace {

constexpr std::int64_t seconds_an_hour = 3600;
constexpr const char* ask_for_order = R"(Add "date_order": "day_first", "month_first" or "year_first".)";

bool is_packed_date(std::string_view cell) {
  return (cell.size() == 6 || cell.size() == 8) && std::all_of(cell.begin(), cell.end(), is_ascii_digit);
}

// A column of dates may also have them as 20240131 or 240131.
std::optional<WrittenDate> date_in(std::string_view cell) {
  if (is_packed_date(cell)) {
    const auto number = static_cast<int>(parse_number(cell).value().value);
    return WrittenDate{{number / 10'000, number / 100 % 100, number % 100}, cell.size() == 6};
  }
  const std::optional<TimeCell> time = parse_time(cell);
  return time && time->form == ValueForm::date_time ? std::optional(time->date) : std::nullopt;
}

}  // namespace

Reading ClockColumn::read(const TimeCell& time) {
  require_same_zone(time);
  has_seconds_ |= time.clock_fields == 3;
  if (is_first_) date_ = time.form == ValueForm::time_of_day ? cells_.chosen().date : "";
  std::int64_t day = 0;
  if (column_.holds == Holds::gaps) {
    if (time.form != ValueForm::time_of_day) refuse(R"(is a date, which no gap is. Write "holds": "times".)");
  } else if (time.form == ValueForm::date_time) {
    day = day_of(time.date, cells_.chosen().value);
  } else if (time.form == ValueForm::date_without_year) {
    day = day_without_year(time.date);
  } else {
    day = date_.empty() ? days_by_midnights(time.seconds) : days_by_date_column();
  }
  is_first_ = false;
  return clock_reading(day * seconds_a_day + time.seconds, time.nanoseconds, time.decimals);
}

// Times in a zone that is not known can be compared only with others in it.
void ClockColumn::require_same_zone(const TimeCell& time) {
  if (is_first_) {
    has_offset_ = time.has_offset;
    unknown_zone_ = time.unknown_zone;
  }
  if (time.has_offset != has_offset_ || time.unknown_zone != unknown_zone_)
    refuse(
        "may be in another time zone than the first row. Give every time an offset such as +01:00, or write all in "
        "UTC.");
}

std::int64_t ClockColumn::day_of(const WrittenDate& date, std::string_view cell) {
  if (date.needs_order && !order_) order_ = settle_order(cell);
  const std::optional<std::int64_t> day = date.day(order_.value_or(DateOrder::year_first));
  constexpr std::array first_fields{"day", "month", "year"};
  if (!day)
    cells_.refuse_cell(cell,
                       fmt::format(R"(is no date if the {} comes first. Correct it, or give another "date_order".)",
                                   first_fields[static_cast<std::size_t>(order_.value_or(DateOrder::year_first))]));
  return *day;
}

// Reads ahead until just one order makes a date of every cell. A year of two digits is never taken to come first, but
// if the dates would lie closer together that way, the order is in doubt.
DateOrder ClockColumn::settle_order(std::string_view example) const {
  std::vector<DateOrder> orders(date_orders.begin(), date_orders.end());
  struct Range {
    std::int64_t earliest = std::numeric_limits<std::int64_t>::max();
    std::int64_t latest = std::numeric_limits<std::int64_t>::min();
  };
  std::array<Range, date_orders.size()> ranges{};
  const auto days_covered = [&](DateOrder order) {
    const Range& range = ranges[static_cast<std::size_t>(order)];
    return range.latest < range.earliest ? 0 : range.latest - range.earliest;
  };
  bool orders_differ = false;
  const std::unique_ptr<Cells> ahead = open_cells(column_);
  while (orders.size() > 1 && ahead->next()) {
    const std::optional<WrittenDate> date = date_in(date_.empty() ? ahead->chosen().value : ahead->chosen().date);
    const auto gives_no_day = [&](DateOrder order) { return !date || !date->day(order); };
    if (std::all_of(orders.begin(), orders.end(), gives_no_day)) continue;  // it is refused in its turn
    std::erase_if(orders, gives_no_day);
    for (const DateOrder order : orders) {
      const std::int64_t day = date->day(order).value();
      Range& range = ranges[static_cast<std::size_t>(order)];
      range = {std::min(range.earliest, day), std::max(range.latest, day)};
      orders_differ |= order != DateOrder::year_first && day != date->day(orders.front());
    }
  }
  const bool year_may_lead = std::erase(orders, DateOrder::year_first) > 0;
  if (orders.empty())
    cells_.refuse_cell(
        example,
        R"(is among dates that are valid only if a year of two digits comes first. If it does, add "date_order": "year_first".)");
  if ((orders.size() > 1 && orders_differ) ||
      (year_may_lead && days_covered(DateOrder::year_first) < days_covered(orders.front())))
    cells_.refuse_cell(
        example, fmt::format("can be read as several dates, and no other row tells the order. {}", ask_for_order));
  return orders.front();
}

// Days since the first row. A date is read only once it changes, so a single day's file needs no order.
std::int64_t ClockColumn::days_by_date_column() {
  const std::string_view cell = cells_.chosen().date;
  if (cell == date_) return days_;
  const std::optional<WrittenDate> before = date_in(date_);
  const std::optional<WrittenDate> date = date_in(cell);
  if (!before || !date)
    cells_.refuse_cell(before ? cell : date_, "stands beside a time of day, but is no date. Write it as 2024-01-31.");
  if (cell.size() == 6 && is_packed_date(cell) && !order_) {
    // ISO 8601 has the year first. In another order, the step to the next day would come out as a month or a year.
    constexpr std::int64_t shortest_month = 28;
    const std::optional<std::int64_t> from = before->day(DateOrder::year_first);
    const std::optional<std::int64_t> to = date->day(DateOrder::year_first);
    if (!from || !to || std::abs(*to - *from) >= shortest_month)
      cells_.refuse_cell(cell, fmt::format("is a date whose order is not clear. {}", ask_for_order));
    days_ += *to - *from;
  } else {
    const std::int64_t to = day_of(*date, cell);
    days_ += to - day_of(*before, date_);
  }
  date_ = cell;
  return days_;
}

// A clock that goes back by over half a day has passed midnight. Rows that are out of order there leap by nearly a day.
std::int64_t ClockColumn::days_by_midnights(std::int64_t seconds) {
  constexpr std::int64_t nearly_a_day = seconds_a_day - seconds_an_hour;
  const std::int64_t step = is_first_ ? 0 : seconds - previous_;
  const bool is_stopwatch = std::max(seconds, previous_) > seconds_a_day && !has_offset_;
  previous_ = seconds;
  if (is_stopwatch) return days_;
  if (step < -seconds_a_day / 2) {
    if (column_.unsorted && step > -nearly_a_day)
      refuse(R"(may be on the next day or just out of order, and with "sort" the order does not tell. Add the dates.)");
    ++days_;
    has_passed_midnight_ = true;
  } else if (step > nearly_a_day && column_.unsorted) {
    --days_;
    has_passed_midnight_ = true;
  } else if (step > nearly_a_day && has_passed_midnight_) {
    refuse(
        R"(may be nearly a day later than the row above, or out of order at midnight. Add the dates, or "sort": true.)");
  }
  return days_;
}

// A date that goes back by over half a year is in the next one.
std::int64_t ClockColumn::day_without_year(const WrittenDate& date) {
  constexpr std::int64_t leap_year = 366;
  const std::int64_t leap_day = WrittenDate{{stand_in_year, 2, 29}}.day(DateOrder::year_first).value();
  const std::int64_t day = date.day(DateOrder::year_first).value();
  const std::int64_t before = is_first_ ? day : previous_;
  previous_ = day;
  const bool is_new_year = day < before - leap_year / 2;
  const bool passes_leap_day = is_new_year ? before < leap_day || day > leap_day
                                           : std::min(before, day) < leap_day && std::max(before, day) > leap_day;
  if (passes_leap_day)
    refuse("has no year, so it is not known whether a 29 February lies between it and the row above. Add the years.");
  if (is_new_year) days_ += leap_year;
  return days_ + day;
}

void ClockColumn::finish() {
  ColumnAccount& account = cells_.account();
  account.date_order = order_;
  if (account.form != ValueForm::time_of_day) return;
  if (!has_seconds_)
    account.warnings.push_back(fmt::format(
        "The times in \"{}\" were read as hours and minutes. If they are minutes and seconds, put 0: before each.",
        column_.path));
  if (!date_.empty()) account.notes.emplace_back("The trace's times of day took their days from its column of dates.");
  if (has_passed_midnight_)
    account.notes.emplace_back(
        "The trace's times of day pass midnight. Without dates, a day in which nothing arrived cannot be seen.");
}

}  // namespace slotq
