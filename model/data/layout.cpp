#include "model/data/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/data/candidates.hpp"
#include "model/data/cells.hpp"
#include "model/data/separator.hpp"
#include "model/data/time_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

constexpr std::size_t most_columns = 1000;  // that are searched for a name or for the values

std::vector<std::string> names_in(const SampleRow& row) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(row.cells.size(), most_columns); ++i)
    names.push_back(lower_case(as_utf8(row.cells[i])));
  return names;
}

// Without the empty cells at its end.
std::size_t filled_width(const SampleRow& row) {
  const auto is_filled = [](std::string_view cell) { return !cell.empty(); };
  return row.cells.rend() - std::find_if(row.cells.rbegin(), row.cells.rend(), is_filled);
}

// Whether these words of the row are one time, and none of them belongs to the next column.
bool is_one_time(const SampleRow& row, std::size_t first, std::size_t words) {
  constexpr std::size_t words_of_date_command = 6;  // as in "Tue Jan 2 10:00:00 IST 2024"
  if (first + words > row.cells.size()) return false;
  const std::optional<TimeCell> time = parse_time(joined_cells(row.cells, first, words));
  if (!time) return false;
  const TimeCell shorter = parse_time(joined_cells(row.cells, first, words - 1)).value_or(TimeCell{});
  const bool ends_in_year = time->form == ValueForm::date_time && shorter.form == ValueForm::date_without_year;
  if (!time->unknown_zone.empty())
    return names_a_zone(time->unknown_zone) ||
           (ends_in_year && words == words_of_date_command && time->unknown_zone == row.cells[first + words - 2]);
  // Any word but the year that follows an offset belongs to the next column.
  return ends_in_year || !(time->has_offset && shorter.has_offset);
}

class LayoutFinder {
 public:
  explicit LayoutFinder(const DataColumn& column) : column_(column), sample_(column) {}

  Layout find() {
    split_rows();
    find_spans();
    for (const RowFilter& filter : column_.where) layout_.filters.push_back(position(filter.column));
    if (column_.labels) layout_.labels = position(*column_.labels);
    if (column_.sizes) layout_.sizes = position(*column_.sizes);
    if (column_.values) layout_.values = position(*column_.values);
    if (below_header_ == rows().size()) refuse_lone_header();
    if (below_header_ > 0) layout_.first_line = rows()[below_header_].line;
    if (!column_.where.empty()) filter_rows();
    if (below_header_ > 0) require_header_width(rows()[below_header_]);
    if (!column_.values) layout_.values = only_column();
    if (layout_.labels == layout_.values || layout_.sizes == layout_.values)
      sample_.refuse(0, fmt::format("has one column named for both the values and the {}. Name two.",
                                    layout_.labels == layout_.values ? "class" : "size"));
    find_form();
    if (below_header_ == 0 && column_.where.empty()) find_first_row();
    if (const std::string_view name = name_of(layout_.values); !name.empty()) layout_.name = shortened(as_utf8(name));
    if (column_.holds == Holds::times && layout_.is_clock) {
      find_unread_clock();
      find_dates();
    }
    if (column_.may_hold_times() && !layout_.is_clock) find_unit_apart();
    return layout_;
  }

 private:
  // The cells of a date-time that has blanks in it, where blanks also part the cells.
  struct Span {
    std::size_t first;
    std::size_t words;
  };

  std::vector<SampleRow>& rows() { return sample_.rows; }

  void split_with(char separator) {
    layout_.separator = separator;
    sample_.split(separator);
  }

  // Where the rows do not show the separator, since there are none or their numbers cannot be read, the header does.
  void split_rows() {
    const char of_rows = column_.separator != 0 ? column_.separator : find_separator(sample_, column_);
    split_with(of_rows);
    const auto* name = column_.values ? std::get_if<std::string>(&*column_.values) : nullptr;
    if (column_.separator != 0 || name == nullptr || row_naming(*name) != nullptr) return;
    for (const char other : {'\t', ';', '|', ',', '\0', ' '}) {
      split_with(other);
      if (row_naming(*name) != nullptr) return;
    }
    const bool has_values = sample_.in_most_rows([](const SampleRow& row) { return row.has_value; });
    split_with(has_values || of_rows != 0 ? of_rows : ',');
  }

  void find_spans() {
    constexpr std::size_t most_words = 10;  // as in "Tue, 2 Jan 2024 10:00:00 AM W. Europe Standard Time"
    spans_.clear();
    if (layout_.separator != ' ' || !column_.may_hold_times()) return;
    for (std::size_t first = 0; first < std::min(sample_.typical().cells.size(), most_columns); ++first)
      for (std::size_t words = most_words; words > 1; --words) {
        const auto fits = [&](const SampleRow& row) { return is_one_time(row, first, words); };
        if (!(fits(sample_.typical()) || fits(rows().back())) || !sample_.in_most_rows(fits)) continue;
        // In "1 Jan 31 2024 10:00:00" the date starts with the second word.
        const auto goes_on = [&](const SampleRow& row) { return is_one_time(row, first + 1, words + 1); };
        const bool is_date_alone =
            parse_time(joined_cells(sample_.typical().cells, first, words)).value_or(TimeCell{}).clock_fields == 0;
        if (is_date_alone && sample_.in_most_rows(goes_on)) continue;
        spans_.push_back({first, words});
        first += words - 1;
        break;
      }
  }

  [[nodiscard]] Span span_at(std::size_t cell) const {
    for (const Span& span : spans_)
      if (cell >= span.first && cell < span.first + span.words) return span;
    return {cell, 1};
  }

  // A header may give a date-time one name, or one for each of its words.
  [[nodiscard]] bool names_whole_spans(const SampleRow& header) const {
    std::size_t width = filled_width(header);
    for (const Span& span : spans_) width += span.words - 1;
    return !spans_.empty() && width == filled_width(sample_.typical());
  }

  // The first cell of the rows that stands below this cell of the header.
  [[nodiscard]] std::size_t cell_below(std::size_t name) const {
    if (names_whole_spans(header_))
      for (const Span& span : spans_) name += span.first < name ? span.words - 1 : 0;
    return name;
  }

  [[nodiscard]] std::string_view name_of(std::size_t cell) const {
    if (layout_.separator == ' ' && filled_width(header_) != filled_width(sample_.typical()) &&
        !names_whole_spans(header_))
      return {};
    for (std::size_t i = 0; i < std::min(header_.cells.size(), most_columns); ++i)
      if (cell_below(i) == cell) return header_.cells[i];
    return {};
  }

  // The header that has this name, or null.
  const SampleRow* row_naming(const std::string& name) {
    // A long preamble may stand above the header. Among its first lines it may even have numbers.
    constexpr std::size_t longest_preamble = 100;
    constexpr std::size_t preamble_with_numbers = 20;
    const auto has_name = [&](const SampleRow& row) {
      const std::vector<std::string> names = names_in(row);
      return std::find(names.begin(), names.end(), lower_case(name)) != names.end();
    };
    for (std::size_t i = 0; i < std::min(rows().size(), longest_preamble); ++i) {
      if (i > preamble_with_numbers && rows()[i - 1].has_value) break;
      if (has_name(rows()[i])) return &rows()[i];
    }
    comment_ = {0, sample_.commented_header};
    const bool fits = split_cells(comment_.text, layout_.separator, comment_.cells) &&
                      (comment_.cells.size() == rows().front().cells.size() || names_whole_spans(comment_));
    return fits && has_name(comment_) ? &comment_ : nullptr;
  }

  std::size_t position(const ColumnName& column) {
    if (const auto* number = std::get_if<std::size_t>(&column)) return *number;
    const std::string& name = std::get<std::string>(column);
    const SampleRow* header = row_naming(name);
    if (header == nullptr) refuse_name(name);
    const std::vector<std::string> names = names_in(*header);
    if (std::count(names.begin(), names.end(), lower_case(name)) > 1)
      sample_.refuse(header->line,
                     fmt::format("two columns are named {}. Choose one by its number.", quoted_cell(name)));
    if (header->line >= header_.line) header_ = *header;
    if (header != &comment_) below_header_ = std::max<std::size_t>(below_header_, header - rows().data() + 1);
    return cell_below(std::find(names.begin(), names.end(), lower_case(name)) - names.begin());
  }

  [[noreturn]] void refuse_lone_header() const {
    sample_.refuse(0, "has no rows below its header. It needs a column of numbers.");
  }

  [[noreturn]] void refuse_name(const std::string& name) {
    const auto first = std::find_if(rows().begin(), rows().end(), [](const SampleRow& row) {
      return row.has_value || resembles_number(row.cell(0));
    });
    sample_.refuse(0, fmt::format("has no column named {}. {}", quoted_cell(name),
                                  first == rows().begin() ? "It has no header, so give the column's number, from 1."
                                                          : nearest_names(name, names_in(*(first - 1)))));
  }

  // The rows that are left out may be of any shape, so only the others show the layout, if the sample has any.
  void filter_rows() {
    const auto is_left_out = [&](const SampleRow& row) {
      for (std::size_t i = 0; i < column_.where.size(); ++i)
        if (!matches(column_.where[i], row.cell(layout_.filters[i]))) return true;
      return false;
    };
    if (below_header_ == 0 && !rows().front().has_value && rows().size() > 1 && is_left_out(rows().front()) &&
        rows().front().cells.size() == rows().back().cells.size() && layout_.separator != ' ') {
      header_ = rows().front();
      layout_.first_line = rows()[1].line;
    }
    const auto data = rows().begin() + static_cast<std::ptrdiff_t>(below_header_);
    if (std::all_of(data, rows().end(), is_left_out)) return;
    rows().erase(std::remove_if(data, rows().end(), is_left_out), rows().end());
    find_spans();
  }

  std::size_t only_column() {
    std::vector<std::size_t> taken = layout_.filters;
    for (const std::optional<std::size_t> other : {layout_.labels, layout_.sizes})
      if (other) taken.push_back(*other);
    const auto is_free = [&](std::size_t i) { return std::find(taken.begin(), taken.end(), i) == taken.end(); };
    const SampleRow& typical = sample_.typical();
    const auto first = std::find_if(rows().begin(), rows().end(), [](const SampleRow& row) { return row.has_value; });
    const SampleRow& header =
        first != rows().begin() && (first - 1)->cells.size() == typical.cells.size() ? *(first - 1) : header_;
    std::vector<std::size_t> found;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min(typical.cells.size(), most_columns); i += span_at(i).words) {
      const auto has_candidate = [&](const SampleRow& row) {
        return is_candidate(joined_cells(row.cells, i, span_at(i).words), column_);
      };
      const bool is_named = column_.holds == Holds::times && names_a_time(header.cell(i));
      if (!is_free(i) || !(is_named || sample_.in_most_rows(has_candidate))) continue;
      found.push_back(i);
      names.push_back(std::to_string(i + 1));
    }
    if (found.size() > 1)
      sample_.refuse(typical.line, fmt::format("{} {}, by its name or its number from 1.", quoted_cell(typical.text),
                                               several_candidates(names, column_)));
    if (!found.empty()) return found.front();
    std::size_t first_free = 0;
    while (!is_free(first_free)) ++first_free;
    return first_free;
  }

  [[nodiscard]] std::string_view value_in(const SampleRow& row) const {
    return joined_cells(row.cells, layout_.values, layout_.words);
  }

  void find_form() {
    const Span span = span_at(layout_.values);
    layout_.values = span.first;
    layout_.words = span.words;
    const auto has_time = [&](const SampleRow& row) { return is_time(value_in(row)); };
    layout_.is_clock = column_.may_hold_times() && (has_time(sample_.typical()) || sample_.in_most_rows(has_time));
  }

  // For a table in which no column was found by its name: all above the first value is a title or a header.
  void find_first_row() {
    const auto has_value = [&](const SampleRow& row) {
      return parse_number(value_in(row)) || (layout_.is_clock && is_time(value_in(row)));
    };
    // pandas writes ",0" above a series that has no name.
    const bool has_pandas_header = rows().front().text == ",0" || rows().front().text == ",0,1";
    const auto first = std::find_if(rows().begin() + (has_pandas_header ? 1 : 0), rows().end(), has_value);
    if (first == rows().end() && rows().size() == 1 && !rows().front().has_value &&
        !resembles_number(rows().front().text))
      refuse_lone_header();
    if (const std::string fault = fault_of_clock(value_in(rows().back()));
        first == rows().end() && column_.may_hold_times() && !fault.empty())
      sample_.refuse(rows().back().line, fmt::format("{} {}", quoted_cell(value_in(rows().back())), fault));
    if (first == rows().end())
      sample_.refuse(
          rows().back().line,
          fmt::format("{} has no number in column {}, and no rows before it have one. Choose another \"column\", "
                      "or write numbers such as 1234.5, with no thousands separator{}.",
                      quoted_cell(rows().back().text), layout_.values + 1,
                      column_.may_hold_times() ? ", or times such as 2024-01-31 10:00:00.5" : ""));
    layout_.first_line = first->line;
    if (first == rows().begin() || (first - 1)->text.starts_with(",0")) return;
    layout_.doubtful_header = check_header(first - 1);
    if (layout_.doubtful_header == 0 && (first - 1)->line + 1 == first->line &&
        filled_width(*(first - 1)) <= filled_width(*first) &&
        (layout_.separator == ' ' || (first - 1)->cells.size() == first->cells.size()))
      header_ = *(first - 1);
  }

  // A date alone stands for midnight, which is wrong if the row has a clock that was not read with it.
  void find_unread_clock() {
    const auto has_date_alone = [&](const SampleRow& row) {
      const std::optional<TimeCell> time = parse_time(value_in(row));
      return time && time->clock_fields == 0;
    };
    if (!sample_.in_most_rows(has_date_alone)) return;
    const std::size_t next = layout_.values + layout_.words;
    for (const SampleRow& row : rows()) {
      if (layout_.separator != ' ' || !has_date_alone(row) || !resembles_clock(row.cell(next))) continue;
      const std::string_view text = joined_cells(row.cells, layout_.values, layout_.words + 1);
      const std::string fault = fault_of_clock(text);
      sample_.refuse(row.line, fmt::format("{} {}", quoted_cell(text),
                                           fault.empty() ? "has a clock, but most rows have none that can be read. "
                                                           "Write every time as 2024-01-31 10:00:00.123."
                                                         : fault));
    }
    for (std::size_t i = 0; i < std::min(sample_.typical().cells.size(), most_columns) && !layout_.unread_clock; ++i) {
      const auto has_clock = [&](const SampleRow& row) {
        return resembles_clock(row.cell(i)) ||
               (i == next && !row.cell(i).empty() && parse_time(fmt::format("20000101T{}", row.cell(i))));
      };
      if ((i < layout_.values || i >= next) && sample_.in_most_rows(has_clock)) layout_.unread_clock = i;
    }
  }

  // A column that another key names holds labels, and so does one with other words among its "s" and "d".
  void find_unit_apart() {
    const std::size_t next = layout_.values + 1;
    if (layout_.separator != ' ' || layout_.labels == next ||
        std::count(layout_.filters.begin(), layout_.filters.end(), next) > 0)
      return;
    const auto has_unit = [&](const SampleRow& row) { return names_a_unit(row.cell(next)); };
    const auto has_flag = [&](const SampleRow& row) {
      return row.is_number(layout_.values) && row.cell(next).size() == 1 && !has_unit(row);
    };
    layout_.has_unit_apart = sample_.in_most_rows(has_unit) && std::none_of(rows().begin(), rows().end(), has_flag);
  }

  // Whether the column holds dates alone that never go back, as those of a trace do and dates of birth do not.
  [[nodiscard]] bool has_rising_dates(std::size_t cell) const {
    return std::any_of(date_orders.begin(), date_orders.end(), [&](DateOrder order) {
      std::optional<std::int64_t> latest;
      for (const SampleRow& row : sample_.rows) {
        if (!is_time(value_in(row))) continue;
        const std::optional<TimeCell> date = parse_time(row.cell(cell));
        const std::optional<std::int64_t> day = date && date->clock_fields == 0 ? date->date.day(order) : std::nullopt;
        if (!day || day < latest) return false;
        latest = day;
      }
      return true;
    });
  }

  void find_other_dates() {
    constexpr std::size_t most_words = 3;  // as in "31 Jan 2024"
    for (std::size_t i = 0; i < std::min(sample_.typical().cells.size(), most_columns); ++i)
      for (std::size_t words = layout_.separator == ' ' ? most_words : 1; words > 0; --words) {
        if (i + words > layout_.values && i < layout_.values + layout_.words) continue;
        const auto has_day = [&](const SampleRow& row) {
          return i + words <= row.cells.size() && !day_mark(joined_cells(row.cells, i, words)).empty();
        };
        const bool is_named = words == 1 && names_a_day(name_of(i));
        if (!is_named && !sample_.in_most_rows(has_day)) continue;
        layout_.other_dates.push_back({i, words, is_named});
        i += words - 1;
        break;
      }
    if (layout_.other_dates.size() == 1 && layout_.other_dates.front().words == 1 &&
        has_rising_dates(layout_.other_dates.front().first))
      layout_.dates = layout_.other_dates.front().first;
  }

  // The column that is named "date", or else a neighbour that holds dates, or else the only other one that does.
  void find_dates() {
    const auto holds = [&](std::size_t i, ValueForm form, bool has_clock) {
      return sample_.in_most_rows([&](const SampleRow& row) {
        const std::optional<TimeCell> time = parse_time(row.cell(i));
        return time && time->form == form && (time->clock_fields > 0) == has_clock;
      });
    };
    if (!holds(layout_.values, ValueForm::time_of_day, true)) return;
    const std::vector<std::string> names = names_in(header_);
    if (const auto named = std::find(names.begin(), names.end(), "date"); named != names.end()) {
      layout_.dates = cell_below(named - names.begin());
    } else if (layout_.values > 0 && holds(layout_.values - 1, ValueForm::date_time, false)) {
      layout_.dates = layout_.values - 1;
    } else if (holds(layout_.values + layout_.words, ValueForm::date_time, false)) {
      layout_.dates = layout_.values + layout_.words;
    }
    if (layout_.dates == layout_.values) layout_.dates.reset();
    if (!layout_.dates) find_other_dates();
  }

  // R and pandas leave the row names without a header, and blanks may part a name in two.
  void require_header_width(const SampleRow& first) const {
    const bool fits = layout_.separator == ' '
                          ? filled_width(first) == filled_width(header_) || names_whole_spans(header_)
                          : filled_width(first) <= header_.cells.size();
    if (fits) return;
    const bool may_be_split = filled_width(first) > filled_width(header_) && may_have_thousands(first.text);
    sample_.refuse(
        first.line,
        fmt::format("{} has {} columns below a header of {} names. {} the \"column\" by its number, from 1.",
                    quoted_cell(first.text), filled_width(first), filled_width(header_),
                    may_be_split ? "If a number has a thousands separator, remove that. Otherwise give" : "Give"));
  }

  // A first value that is mistyped or missing must not pass for a header. Gives its line if it still might.
  [[nodiscard]] std::int64_t check_header(std::vector<SampleRow>::const_iterator header) const {
    const SampleRow& first = *(header + 1);
    const std::string_view cell = header->cell(layout_.values);
    std::vector<std::string_view> words;
    split_cells(cell, ' ', words);
    const bool has_figure = std::any_of(words.begin(), words.end(), [](std::string_view word) {
      return word.find_first_of("0123456789") < 2 || word.starts_with("\xEF\xBC");  // or a full-width one
    });
    const bool below_another = header != sample_.rows.begin() && (header - 1)->line + 1 == header->line;
    const bool is_as_wide = header->cells.size() == first.cells.size();
    if (cell.empty() && is_as_wide && below_another && !(header - 1)->cell(layout_.values).empty())
      sample_.refuse(header->line,
                     fmt::format("column {} is empty. Fill it in, or remove the row.", layout_.values + 1));
    bool like_data =
        (resembles_number(cell) && words.size() < 3) || (has_figure && below_another && header->line + 1 == first.line);
    for (std::size_t i = 0; i < first.cells.size() && is_as_wide; ++i)
      like_data |= (header->is_number(i) && first.is_number(i)) || (cell.empty() && resembles_number(header->cells[i]));
    if (like_data)
      sample_.refuse(header->line,
                     fmt::format("{} is not a {}. Correct it, or if it is a header, give it as the \"column\".",
                                 quoted_cell(cell), layout_.is_clock ? "time" : "number"));
    const bool might_be_row = (cell.empty() && is_as_wide) || (layout_.is_clock && might_be_value(header->text, true));
    return has_figure || might_be_row || (below_another && first.cells.size() == 1) ? header->line : 0;
  }

  const DataColumn& column_;
  TableSample sample_;
  Layout layout_;
  std::vector<Span> spans_;
  SampleRow comment_;             // the commented header
  SampleRow header_;              // without cells while none is known
  std::size_t below_header_ = 0;  // the first row after one in which a column was found by its name
};

}  // namespace

std::size_t Layout::least_width() const {
  std::size_t last = values + words - 1;
  for (const std::optional<std::size_t> other : {labels, sizes, dates}) last = std::max(last, other.value_or(0));
  for (const std::size_t filter : filters) last = std::max(last, filter);
  return last + 1;
}

Layout find_layout(const DataColumn& column) { return LayoutFinder(column).find(); }

}  // namespace slotq
