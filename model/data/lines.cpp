#include "model/data/lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

bool is_blank(char character) { return character == ' ' || character == '\t' || character == '\x1A'; }

// Spreadsheets also pad with no-break spaces.
std::string_view trimmed(std::string_view text) {
  constexpr std::string_view no_break = "\u00A0";
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break)))
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break.size());
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break)))
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break.size());
  return text;
}

// A row of a spreadsheet with nothing in its cells. A lone quote, though, opens or closes a cell.
bool is_empty_row(std::string_view line) {
  if (!line.empty() && is_ascii_digit(line.front())) return false;
  if (line.find_first_not_of(" \t,;|\"\x1A") != std::string_view::npos) return trimmed(line).empty();
  const bool is_missing_value = line == R"("")";  // in a single column
  return !is_missing_value && std::count(line.begin(), line.end(), '"') % 2 == 0;
}

// Where the quote that is open at the start of the line closes. A doubled one stands for itself.
std::size_t closing_quote(std::string_view line) {
  std::size_t at = line.find('"');
  while (at != std::string_view::npos && line.substr(at).starts_with(R"("")")) at = line.find('"', at + 2);
  return at;
}

}  // namespace

Lines::Lines(const std::string& path, Digest* digest) : path_(path), bytes_(path, digest) {}

std::string place_of_line(const std::string& path, std::int64_t line) {
  return fmt::format("\"{}\", line {}", path, line);
}

void Lines::refuse(std::int64_t line, const std::string& fault) const {
  throw InputError(line > 0 ? place_of_line(path_, line) + ": " + fault : fmt::format("\"{}\" {}", path_, fault));
}

bool Lines::read_more() {
  if (ended_) return false;
  text_.erase(0, std::exchange(at_, 0));
  if (text_.size() > limits::data_line)
    refuse(number_ + 1,
           fmt::format("it is longer than {} MiB, which is the limit. Put each value on a line of its own.",
                       limits::data_line >> 20U));
  std::string bytes = bytes_.next();
  ended_ = bytes.empty();
  try {
    text_ += decoder_.decode(std::move(bytes));
  } catch (const InputError& error) {
    refuse(0, error.what());
  }
  return true;
}

std::optional<std::string_view> Lines::next() {
  for (;;) {
    const std::size_t end = at_ + std::strcspn(text_.c_str() + at_, "\r\n");  // the decoder lets no zero byte pass
    // The line's end, or the LF of its CRLF, may be in the next piece.
    if (end + 2 >= text_.size() && read_more()) continue;
    if (at_ >= text_.size()) return std::nullopt;
    const std::string_view line(text_.data() + at_, end - at_);
    const std::string_view rest = std::string_view(text_).substr(end);
    at_ = std::min(text_.size(), end + (rest.starts_with("\r\n") ? 2 : 1));
    ++number_;
    if (!is_empty_row(line)) return line;
  }
}

bool is_comment(std::string_view line, bool among_data) {
  line = trimmed(line);
  if (!line.starts_with('#')) return line.starts_with("```");
  const std::string_view word = line.substr(1, line.find_first_of(" \t,;|") - 1);
  const bool in_capitals =
      std::none_of(word.begin(), word.end(), [](char character) { return character >= 'a' && character <= 'z'; });
  const bool is_overflow =
      among_data && !word.empty() && word.size() < 20 && word.find_first_not_of('#') == std::string_view::npos;
  return !is_overflow &&
         !(in_capitals && (word.find('/') < 3 || word == "NV" || word.ends_with('!') || word.ends_with('?')));
}

bool split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  if (separator == ' ') line = trimmed(line);
  for (std::size_t start = 0;;) {
    std::size_t end = start;
    while (end < line.size() && line[end] == ' ' && separator != ' ') ++end;
    // A quote counts only at the start of a cell; a doubled one closes and opens again.
    while (end < line.size() && line[end] == '"') {
      end = line.find('"', end + 1);
      if (end++ == std::string_view::npos) return false;
    }
    if (separator == ' ') {
      while (end < line.size() && !is_blank(line[end])) ++end;
    } else {
      end = std::min(line.size(), line.find(separator, end));
    }
    std::string_view cell = trimmed(line.substr(start, end - start));
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"') cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    if (end == line.size()) return true;
    for (start = end + 1; separator == ' ' && start < line.size() && is_blank(line[start]);) ++start;
  }
}

bool complete_row(std::string& row, char separator, const std::function<std::optional<std::string_view>()>& next_line,
                  std::vector<std::string_view>& cells) {
  if (separator == ' ' || separator == 0) return false;
  for (std::size_t lines = 1; lines < limits::lines_of_row && row.size() <= limits::data_line; ++lines) {
    const std::optional<std::string_view> line = next_line();
    if (!line) return false;
    row += '\n';
    row += *line;
    const std::size_t quote = closing_quote(*line);
    if (quote == std::string_view::npos) continue;
    const std::size_t after = line->find_first_not_of(' ', quote + 1);
    if (after != std::string_view::npos && (*line)[after] != separator) return false;
    if (split_cells(row, separator, cells)) return true;
  }
  return false;
}

std::string_view joined_cells(const std::vector<std::string_view>& cells, std::size_t first, std::size_t count) {
  if (first + count > cells.size()) return {};
  const std::string_view last = cells[first + count - 1];
  return {cells[first].data(), last.data() + last.size()};
}

std::string quoted_cell(std::string_view cell) { return '"' + shortened(as_utf8(cell.substr(0, 400))) + '"'; }

}  // namespace slotq
