#include "model/data/sample.hpp"

#include "model/data/time_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {

bool SampleRow::is_number(std::size_t i) const { return parse_number(cell(i)).has_value(); }

TableSample::TableSample(const DataColumn& column) : may_hold_times_(column.may_hold_times()), lines_(column.path) {
  // Far more than any title and header, and still quick to look at again for each replay.
  constexpr std::size_t most_rows = 400;
  constexpr std::size_t most_bytes = std::size_t{2} << 20;
  std::size_t found = 0;
  for (std::size_t bytes = 0; found < most_rows && bytes < most_bytes;) {
    const std::optional<std::string_view> line = lines_.next();
    if (!line) break;
    if (found == 0 && is_comment(*line, false)) {
      note_comment(*line);
      continue;
    }
    bytes += line->size();
    found += found == 0 || !is_comment(*line, true) ? 1 : 0;
    texts_.emplace_back(lines_.number(), *line);
  }
  if (found == 0) refuse(0, "is empty: it has no rows. It needs a column of numbers.");
}

void TableSample::note_comment(std::string_view line) {
  if (line.find('#') == std::string_view::npos) return;
  const std::string_view text = line.substr(line.find('#') + 1);
  const std::string start = lower_case(text.substr(0, 7));
  if (start == "fields:" || start == "fields\t") {
    commented_header = text.substr(start.size());
    lists_fields_ = true;
  } else if (!lists_fields_) {
    commented_header = text;
  }
}

void TableSample::split(char separator) {
  rows.clear();
  long_rows_.clear();
  for (std::size_t i = 0; i < texts_.size(); ++i) {
    if (i > 0 && is_comment(texts_[i].second, true)) continue;
    SampleRow& row = rows.emplace_back(SampleRow{texts_[i].first, texts_[i].second});
    if (!split_cells(row.text, separator, row.cells)) {
      std::size_t last = i;
      const auto next_line = [&]() -> std::optional<std::string_view> {
        if (last + 1 == texts_.size()) return std::nullopt;
        ++last;
        return texts_[last].second;
      };
      if (complete_row(long_rows_.emplace_back(row.text), separator, next_line, row.cells)) {
        row.text = long_rows_.back();
        i = last;
      } else {
        long_rows_.pop_back();
        row.cells = {row.text};
      }
    }
    row.has_value = std::any_of(row.cells.begin(), row.cells.end(), [&](std::string_view cell) {
      return parse_number(cell) || (may_hold_times_ && is_time(cell));
    });
  }
}

}  // namespace slotq
