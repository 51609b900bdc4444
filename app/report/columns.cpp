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

void Columns::add(std::vector<std::string> row) {
  row.resize(alignment_.size());
  for (std::string& cell : row) cell = printable(cell);
  rows_.push_back(std::move(row));
}

std::string Columns::text() const {
  if (rows_.size() == 1) return "";
  std::vector<std::size_t> widths(alignment_.size());
  for (std::size_t column = 0; column < widths.size(); ++column) {
    for (std::size_t row = 1; row < rows_.size(); ++row)
      widths[column] = std::max(widths[column], width_of(rows_[row][column]));
    if (widths[column] > 0) widths[column] = std::max(widths[column], width_of(rows_.front()[column]));
  }
  std::string text;
  for (const std::vector<std::string>& row : rows_) {
    std::string line;
    for (std::size_t column = 0; column < widths.size(); ++column) {
      if (widths[column] == 0) continue;
      const std::string padding(widths[column] - width_of(row[column]), ' ');
      line += (alignment_[column] == 'r' ? padding + row[column] : row[column] + padding) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace slotq::report
