#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "model/data/column.hpp"
#include "model/data/lines.hpp"

namespace slotq {

struct SampleRow {
  std::int64_t line = 0;
  std::string_view text{};
  std::vector<std::string_view> cells{};
  bool has_value = false;  // in any cell: a number, or a time if the column may hold those

  [[nodiscard]] std::string_view cell(std::size_t i) const { return i < cells.size() ? cells[i] : std::string_view(); }
  [[nodiscard]] bool is_number(std::size_t i) const;
};

// The first rows of a table, from which its layout is told.
class TableSample {
 public:
  explicit TableSample(const DataColumn& column);

  // Cuts the lines into rows and cells anew. The separator is as for split_cells().
  void split(char separator);

  // Titles and headers come first, so the later half of the rows shows what the data are like.
  template <class Test>
  [[nodiscard]] bool in_most_rows(const Test& test) const {
    const auto later = rows.begin() + std::ssize(rows) / 2;
    return 2 * std::count_if(later, rows.end(), test) > rows.end() - later;
  }
  [[nodiscard]] const SampleRow& typical() const { return rows[rows.size() / 2]; }

  [[noreturn]] void refuse(std::int64_t line, const std::string& fault) const { lines_.refuse(line, fault); }

  std::vector<SampleRow> rows;   // at least one; comments are none
  std::string commented_header;  // as NumPy, gnuplot, Zeek and the W3C's log format write it

 private:
  void note_comment(std::string_view line);

  bool may_hold_times_;
  Lines lines_;
  std::vector<std::pair<std::int64_t, std::string>> texts_;  // of the lines from the first row on, by their numbers
  std::deque<std::string> long_rows_;                        // those of several lines
  bool lists_fields_ = false;
};

}  // namespace slotq
