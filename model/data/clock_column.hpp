#pragma once

#include "model/data/cells.hpp"
#include "model/data/time_cell.hpp"

namespace slotq {

// Turns the dates and times of day of one column into seconds. It supplies what a single cell leaves open: the order
// of day and month, and the day or the year. Faults are refused through the cells.
class ClockColumn {
 public:
  ClockColumn(const DataColumn& column, Cells& cells) : column_(column), cells_(cells), order_(column.date_order) {}

  // For the cells' current row, which holds this time.
  Reading read(const TimeCell& time);
  // Adds to the cells' account, once the rows have ended.
  void finish();

 private:
  void require_same_zone(const TimeCell& time);
  std::int64_t day_of(const WrittenDate& date, std::string_view cell);
  [[nodiscard]] DateOrder settle_order(std::string_view example) const;
  std::int64_t days_by_date_column();
  std::int64_t days_by_midnights(std::int64_t seconds);
  std::int64_t day_without_year(const WrittenDate& date);
  [[noreturn]] void refuse(const std::string& complaint) const { cells_.refuse_cell(cells_.chosen().value, complaint); }

  const DataColumn& column_;
  Cells& cells_;
  std::optional<DateOrder> order_;
  bool is_first_ = true;
  bool has_offset_ = false;
  std::string unknown_zone_;
  bool has_seconds_ = false;
  std::string date_;           // the last in the column of dates; empty without one
  std::int64_t previous_ = 0;  // the time of day, or the day of the year
  std::int64_t days_ = 0;      // that the cells do not show
  bool has_passed_midnight_ = false;
};

}  // namespace slotq
