#include "model/data/rows.hpp"

#include <cmath>

#include "model/data/capture.hpp"
#include "model/data/clock_column.hpp"
#include "model/data/number_column.hpp"
#include "model/error.hpp"

namespace slotq {
namespace {

// As 20240131100000 is, whose minutes would count as 100 seconds each.
bool is_packed_date_time(std::string_view cell) {
  constexpr std::size_t of_date = 8;
  return (cell.starts_with("19") || cell.starts_with("20")) && cell.size() > of_date &&
         parse_time(std::string(cell).insert(of_date, "T"));
}

class TextRows final : public Rows {
 public:
  TextRows(const DataColumn& column, Digest* digest)
      : column_(column),
        cells_(open_cells(column, digest)),
        numbers_(*cells_, column.whole),
        sizes_(*cells_, false),
        clock_(column, *cells_) {}

  bool next() override {
    if (!cells_->next()) {
      finish();
      return false;
    }
    const Cells::Chosen& chosen = cells_->chosen();
    earlier_sum_ += value_.value;
    earlier_above_0_ += value_.value > 0 ? 1 : 0;
    if (last_line_ == 0 && column_.may_hold_times()) find_form(chosen.value);
    value_ = read_value(chosen.value);
    label_ = chosen.label;
    if (column_.sizes) size_ = read_size(chosen.size);
    last_line_ = cells_->line();
    return true;
  }

  [[nodiscard]] const ColumnAccount& account() const override { return cells_->account(); }

 private:
  [[nodiscard]] std::string place() const override { return place_of_line(column_.path, last_line_); }
  [[nodiscard]] std::string written_value() const override { return quoted_cell(cells_->chosen().value); }

  void find_form(std::string_view cell) {
    if (is_packed_date_time(cell) && parse_number(cell))
      cells_->warn(cells_->line(),
                   "was read as a plain number. If it is a date and a time, write it as 20240131T100000.");
    if (parse_number(cell)) return;
    if (const std::optional<TimeCell> time = parse_time(cell)) {
      cells_->account().form = time->form;
    } else if (parse_with_unit(cell)) {
      cells_->account().form = ValueForm::with_unit;
    } else if (const std::string fault = fault_of_clock(cell); !fault.empty()) {
      cells_->refuse_cell(cell, fault);
    } else {
      cells_->refuse_cell(
          cell,
          "is not a finite number, nor a time in a known form. Write 1234.5 with no thousands separator, "
          "1.5ms, 10:00:00.5 or 2024-01-31 10:00:00.5, or choose another column.");
    }
  }

  Reading read_value(std::string_view cell) {
    const ValueForm form = account().form;
    if (form == ValueForm::number) return numbers_.read(cell);
    if (form == ValueForm::with_unit) {
      const std::optional<NumberCell> number = parse_with_unit(cell);
      if (!number) cells_->refuse_cell(cell, "is not a number with a unit, as the first row's is. Write it as 1.5ms.");
      numbers_.check(*number, cell);
      return *number;
    }
    const std::optional<TimeCell> time = parse_time(cell);
    if (!time || time->form != form)
      cells_->refuse_cell(cell,
                          "is not a valid time of the same kind as the first row's. Correct it, or remove the row.");
    return clock_.read(*time);
  }

  double read_size(std::string_view cell) {
    if (cell == "-" && cells_->separator() == ' ') return 0;  // as a web server logs an answer without a body
    const Reading size = sizes_.read(cell);
    if (size.value < 0)
      cells_->refuse_cell(cell, "is negative, which no size is. Correct it, or choose another column.");
    return static_cast<double>(size.value);
  }

  void finish() {
    numbers_.settle_decimal_mark();
    sizes_.settle_decimal_mark();
    clock_.finish();
    constexpr double rounding_of_total = 1e-9;
    if (account().form == ValueForm::number && earlier_above_0_ > 1 &&
        std::abs(value_.value - earlier_sum_) <= rounding_of_total * value_.value)
      cells_->warn(last_line_,
                   "holds the sum of the rows above it, and was read as one more. If it is a total, remove it.");
    if (account().form == ValueForm::with_unit)
      cells_->account().notes.emplace_back("The trace's times have units, so its \"slot\" was taken to be in seconds.");
  }

  const DataColumn& column_;
  std::unique_ptr<Cells> cells_;
  NumberColumn numbers_;
  NumberColumn sizes_;
  ClockColumn clock_;
  std::int64_t last_line_ = 0;   // of the last row; 0 before the first
  long double earlier_sum_ = 0;  // of the rows before the last
  std::int64_t earlier_above_0_ = 0;
};

}  // namespace

void Rows::refuse(const std::string& fault) const { throw InputError(place() + ": " + fault); }

std::unique_ptr<Rows> open_rows(const DataColumn& column, Digest* digest) {
  if (is_capture(column.path)) return open_capture(column, digest);
  return std::make_unique<TextRows>(column, digest);
}

double units_for(double amount, double unit) {
  constexpr double rounding = 1e-14;
  return std::ceil(amount / unit * (1 - rounding));
}

}  // namespace slotq
