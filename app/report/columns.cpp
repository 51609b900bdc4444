#include "app/report/columns.hpp"

#include <algorithm>
#include <utility>

namespace slotq::report {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t width_of(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

}  // namespace

std::string printable(std::string_view text) {
  std::string shown;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    const bool is_c1_control = byte >= 0x80 && byte < 0xA0 && shown.ends_with('\xC2');
    if (is_c1_control) shown.pop_back();
    shown += byte < 0x20 || byte == 0x7F || is_c1_control ? ' ' : character;
  }
  return shown;
}

std::string wrapped(std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 110;
  std::string lines = printable(text);
  for (std::size_t start = 0; lines.size() - start > width;) {
    const std::size_t blank = lines.rfind(' ', start + width);
    if (blank == std::string::npos || blank <= start + indent) break;
    lines.replace(blank, 1, '\n' + std::string(indent, ' '));
    start = blank + 1;
  }
  return lines + '\n';
}

Columns::Columns(std::vector<std::string> heading, std::string alignment) : alignment_(std::move(alignment)) {
  add(std::move(heading));
}

void Columns::add(std::vector<std::string> cells, std::string verdict) {
  cells.resize(alignment_.size());
  for (std::string& cell : cells) cell = printable(cell);
  rows_.push_back({std::move(cells), std::move(verdict)});
}

std::vector<std::size_t> Columns::used_columns() const {
  std::vector<std::size_t> used;
  for (std::size_t column = 0; column < alignment_.size(); ++column)
    if (std::any_of(rows_.begin() + 1, rows_.end(), [&](const Row& row) { return !row.cells[column].empty(); }))
      used.push_back(column);
  return used;
}

std::string Columns::text() const {
  if (empty()) return "";
  const std::vector<std::size_t> used = used_columns();
  std::vector<std::size_t> widths(alignment_.size());
  for (const Row& row : rows_)
    for (const std::size_t column : used) widths[column] = std::max(widths[column], width_of(row.cells[column]));
  std::string text;
  for (const Row& row : rows_) {
    std::string line;
    for (const std::size_t column : used) {
      const std::string& cell = row.cells[column];
      const std::string padding(widths[column] - width_of(cell), ' ');
      line += (holds_numbers(column) ? padding + cell : cell + padding) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace slotq::report
