#include "model/data/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/data/lines.hpp"
#include "model/data/number_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

class LayoutFinder {
 public:
  explicit LayoutFinder(const DataColumn& column) : column_(column), lines_(column.path) {
    constexpr std::size_t most_rows = 400;
    constexpr std::size_t most_bytes = std::size_t{2} << 20;
    for (std::size_t bytes = 0; rows_.size() < most_rows && bytes < most_bytes;) {
      const std::optional<std::string_view> line = lines_.next();
      if (!line) break;
      bytes += line->size();
      if (!is_comment(*line, !rows_.empty())) {
        rows_.push_back({lines_.number(), std::string(*line)});
      } else if (rows_.empty()) {
        commented_header_ = line->substr(line->find('#') + 1);
      }
    }
    if (rows_.empty()) lines_.refuse(0, "is empty. It needs a column of numbers.");
  }

  Layout find() {
    Layout layout{.separator = column_.separator != 0 ? column_.separator : separator()};
    split_rows(separator_ = layout.separator);
    if (column_.labels) layout.labels = position(*column_.labels);
    layout.values = column_.values ? position(*column_.values) : only_column(layout.labels);
    if (layout.labels == layout.values)
      lines_.refuse(0, "has one column named for both the values and the class. Name two.");

    const auto has_value = [&](const Row& row) { return row.is_number(layout.values); };
    auto first = rows_.begin() + static_cast<std::ptrdiff_t>(below_header_);
    // pandas writes ",0" above a series that has no name.
    if (below_header_ == 0)
      first = std::find_if(first + (first->text == ",0" || first->text == ",0,1" ? 1 : 0), rows_.end(), has_value);
    if (first == rows_.end())
      lines_.refuse(
          rows_.back().line,
          fmt::format("{} has no number in column {}, nor has any line before it. Choose another \"column\", or "
                      "write plain numbers such as 1234.5, also for times of day.",
                      quoted_cell(rows_.back().text), layout.values + 1));
    if (below_header_ == 0 && first != rows_.begin() && !(first - 1)->text.starts_with(",0"))
      layout.doubtful_header = check_header(first - 1, layout.values);
    if (below_header_ > 0) require_header_width(*(first - 1), *first);
    layout.first_line = first->line;
    for (std::size_t i = 0; i < first->cells.size(); ++i) layout.numeric.push_back(first->is_number(i));
    const auto first_word = std::find(layout.numeric.begin(), layout.numeric.end(), false);
    layout.ends_in_text = layout.separator == ' ' && first_word != layout.numeric.end() &&
                          static_cast<std::size_t>(first_word - layout.numeric.begin()) >
                              std::max(layout.values, layout.labels.value_or(0));
    return layout;
  }

 private:
  struct Row {
    std::int64_t line;
    std::string text;
    std::vector<std::string_view> cells{};

    [[nodiscard]] bool is_number(std::size_t i) const { return i < cells.size() && parse_number(cells[i]); }
    [[nodiscard]] bool has_number() const { return std::any_of(cells.begin(), cells.end(), parse_number); }
  };

  void split_rows(char separator) {
    for (Row& row : rows_)
      if (!split_cells(row.text, separator, row.cells)) row.cells = {row.text};
  }

  // Titles and headers come first, so the later half of the rows shows what the data are like.
  template <class Test>
  [[nodiscard]] bool in_most_rows(const Test& test) const {
    const auto later = rows_.begin() + std::ssize(rows_) / 2;
    return 2 * std::count_if(later, rows_.end(), test) > rows_.end() - later;
  }

  char separator() {
    for (const char candidate : {'\t', ';', '|'}) {
      split_rows(candidate);
      if (in_most_rows([](const Row& row) { return row.cells.size() > 1 && row.has_number(); })) return candidate;
    }
    split_rows(' ');
    const bool has_blanks = in_most_rows([](const Row& row) { return row.cells.size() > 1; });
    const bool only_numbers = in_most_rows([](const Row& row) {
      return std::all_of(row.cells.begin(), row.cells.end(),
                         [](std::string_view cell) { return parse_number(cell) && !cell.ends_with(','); });
    });
    const char otherwise = has_blanks ? ' ' : '\0';
    split_rows(',');
    const auto with_comma = std::find_if(rows_.begin(), rows_.end(),
                                         [](const Row& row) { return row.cells.size() > 1 && row.has_number(); });
    if (column_.decimal == ',' ||
        !in_most_rows([](const Row& row) { return row.cells.size() > 1 && row.has_number(); }))
      return otherwise;
    if (column_.decimal == '.' || !only_numbers || with_comma == rows_.end()) return ',';
    return commas_separate(with_comma, has_blanks) ? ',' : otherwise;
  }

  // Rows such as 3,25 are one number or two.
  [[nodiscard]] bool commas_separate(std::vector<Row>::const_iterator example, bool has_blanks) const {
    const auto first = std::find_if(rows_.begin(), rows_.end(), [](const Row& row) { return row.has_number(); });
    // A header has a name for each column. A title, or a name with a comma and a unit, tells nothing.
    const std::string header = first != rows_.begin() ? (first - 1)->text : commented_header_;
    const auto commas = static_cast<std::size_t>(std::count(header.begin(), header.end(), ','));
    if (commas + 1 == example->cells.size() &&
        (header.find(", ") == std::string::npos || (column_.values && column_.values->index() == 1)))
      return true;
    std::vector<std::string_view> words;
    split_cells(header, ' ', words);
    const bool has_one_name = !header.empty() && commas == 0 &&
                              (words.size() == 1 || column_.values || header.ends_with(')') || header.ends_with(']'));
    if (has_blanks) return false;
    const auto* number = column_.values ? std::get_if<std::size_t>(&*column_.values) : nullptr;
    if (column_.labels || (number != nullptr && (*number > 0 || column_.whole))) return true;
    // A second column has no rows without it, and no leading zeros.
    const bool only_decimals = std::any_of(first, rows_.end(), [](const Row& row) {
      return row.cells.size() == 1 || (row.cells[1].size() > 1 && row.cells[1].front() == '0');
    });
    if (only_decimals || (has_one_name && number == nullptr)) return false;
    lines_.refuse(
        example->line,
        fmt::format(R"({} may be one number with a decimal comma, or two columns. Add "decimal": "," for the )"
                    R"(first, or "separator": "," and a "column" for the second.)",
                    quoted_cell(example->text)));
  }

  std::size_t position(const ColumnName& column) {
    if (const auto* number = std::get_if<std::size_t>(&column)) return *number;
    const std::string& name = std::get<std::string>(column);
    std::vector<std::string> seen;
    const auto find_among = [&](const Row& row) -> std::optional<std::size_t> {
      std::vector<std::string> names;
      for (std::size_t i = 0; i < std::min<std::size_t>(row.cells.size(), 1000); ++i)
        names.push_back(lower_case(as_utf8(row.cells[i])));
      const auto found = std::find(names.begin(), names.end(), lower_case(name));
      if (found != names.end() && std::count(found, names.end(), *found) > 1)
        lines_.refuse(row.line, fmt::format("two columns are named {}. Choose one by its number.", quoted_cell(name)));
      if (!row.has_number() && !row.text.empty()) seen = names;
      return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
    };
    for (std::size_t i = 0; i < rows_.size() && i < 100 && !(i > 20 && rows_[i - 1].has_number()); ++i)
      if (const auto found = find_among(rows_[i])) {
        below_header_ = std::max(below_header_, i + 1);
        return *found;
      }
    if (Row comment{1, commented_header_};
        split_cells(comment.text, separator_, comment.cells) && comment.cells.size() == rows_.front().cells.size())
      if (const auto found = find_among(comment)) return *found;
    lines_.refuse(0,
                  fmt::format("has no column named {}. {}{}", quoted_cell(name), did_you_mean(lower_case(name), seen),
                              seen.empty() ? "It has no header, so give the column's number, from 1."
                                           : "Its columns are: " + shortened(comma_list(seen)) + "."));
  }

  [[nodiscard]] std::size_t only_column(std::optional<std::size_t> labels) const {
    const Row& typical = rows_[rows_.size() / 2];
    std::vector<std::size_t> numeric;
    for (std::size_t i = 0; i < typical.cells.size() && numeric.size() < 2; ++i)
      if (i != labels && in_most_rows([&](const Row& row) {
            return row.is_number(i) || (i < row.cells.size() && is_missing(row.cells[i]));
          }))
        numeric.push_back(i);
    if (numeric.size() > 1)
      lines_.refuse(typical.line,
                    fmt::format("{} has several columns of numbers. Choose one with \"column\", by its name "
                                "or its number from 1.",
                                quoted_cell(typical.text)));
    return numeric.empty() ? (labels == 0 ? 1 : 0) : numeric.front();
  }

  // R and pandas leave the row names without a header, and blanks may part a name in two.
  void require_header_width(const Row& header, const Row& first) const {
    const auto width = [](const Row& row) {
      return row.cells.rend() -
             std::find_if(row.cells.rbegin(), row.cells.rend(), [](std::string_view cell) { return !cell.empty(); });
    };
    if (separator_ == ' ' ? width(first) != width(header) : width(first) > std::ssize(header.cells))
      lines_.refuse(
          first.line,
          fmt::format("{} has {} columns below a header of {} names. Give the \"column\" by its number, from 1.",
                      quoted_cell(first.text), width(first), width(header)));
  }

  // A first value that is mistyped or missing must not pass for a header. Gives its line if it still might.
  [[nodiscard]] std::int64_t check_header(std::vector<Row>::const_iterator header, std::size_t values) const {
    const Row& first = *(header + 1);
    const std::string_view cell = values < header->cells.size() ? header->cells[values] : "";
    std::vector<std::string_view> words;
    split_cells(cell, ' ', words);
    const bool has_figure = std::any_of(words.begin(), words.end(), [](std::string_view word) {
      return word.find_first_of("0123456789") < 2 || word.starts_with("\xEF\xBC");  // or a full-width one
    });
    const bool below_another = header != rows_.begin() && (header - 1)->line + 1 == header->line;
    bool like_data =
        (resembles_number(cell) && words.size() < 3) || (has_figure && below_another && header->line + 1 == first.line);
    for (std::size_t i = 0; i < first.cells.size() && header->cells.size() == first.cells.size(); ++i)
      like_data |= (header->is_number(i) && first.is_number(i)) || (cell.empty() && resembles_number(header->cells[i]));
    if (like_data)
      lines_.refuse(header->line,
                    fmt::format("{} is not a number. Correct it, or if it is a header, give it as the \"column\".",
                                quoted_cell(cell)));
    return has_figure || (below_another && first.cells.size() == 1) ? header->line : 0;
  }

  const DataColumn& column_;
  Lines lines_;
  std::vector<Row> rows_;
  std::string commented_header_;  // as NumPy and gnuplot write it
  char separator_ = 0;
  std::size_t below_header_ = 0;  // the first row after one in which a column was found by its name
};

}  // namespace

Layout find_layout(const DataColumn& column) { return LayoutFinder(column).find(); }

}  // namespace slotq
