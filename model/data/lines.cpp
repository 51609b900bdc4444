#include "model/data/lines.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"
#include "model/stop.hpp"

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

// It is read more than once, which a pipe cannot be.
const std::string& regular_file(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored) || path == "-")
    throw InputError(fmt::format("\"{}\" is a pipe or a device. Save the data in a file.", path));
  return path;
}

}  // namespace

Lines::Lines(const std::string& path, Digest* digest)
    : path_(path), file_(regular_file(path), O_RDONLY), digest_(digest) {
  if (file_.size() > limits::data_bytes)
    throw InputError(fmt::format("\"{}\" has more than {} GiB, which is the limit for a data file.", path,
                                 limits::data_bytes >> 30U));
}

void Lines::refuse(std::int64_t line, const std::string& fault) const {
  throw InputError(line > 0 ? fmt::format("\"{}\", line {}: {}", path_, line, fault)
                            : fmt::format("\"{}\" {}", path_, fault));
}

bool Lines::read_more() {
  if (ended_) return false;
  throw_if_stopped();
  text_.erase(0, std::exchange(at_, 0));
  if (text_.size() > limits::data_line)
    refuse(number_ + 1,
           fmt::format("it is longer than {} MiB, which is the limit. Put each value on a line of its own.",
                       limits::data_line >> 20U));
  std::string bytes = file_.read(std::size_t{1} << 16);
  ended_ = bytes.empty();
  if (digest_ != nullptr) digest_->process_bytes(bytes.data(), bytes.size());
  try {
    text_ += decoder_.decode(std::move(bytes));
  } catch (const InputError& error) {
    refuse(0, error.what());
  }
  return true;
}

std::optional<std::string_view> Lines::next() {
  for (;;) {
    std::size_t end = at_;
    while (end < text_.size() && text_[end] != '\n' && text_[end] != '\r') ++end;
    // The line's end, or the LF of its CRLF, may be in the next piece.
    if (end + 2 >= text_.size() && read_more()) continue;
    if (at_ >= text_.size()) return std::nullopt;
    const std::string_view line(text_.data() + at_, end - at_);
    const std::string_view rest = std::string_view(text_).substr(end);
    at_ = std::min(text_.size(), end + (rest.starts_with("\r\n") ? 2 : 1));
    ++number_;
    if (line.find_first_not_of(" \t,;|\"\x1A") != std::string_view::npos && !trimmed(line).empty()) return line;
    if (line == R"("")") return line;  // a missing value in a single column
  }
}

bool is_comment(std::string_view line, bool among_data) {
  line = trimmed(line);
  if (!line.starts_with('#')) return false;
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
  const auto separates = [&](char character) {
    return separator == ' ' ? is_blank(character) : character == separator;
  };
  for (std::size_t start = 0;;) {
    std::size_t end = start;
    while (end < line.size() && line[end] == ' ' && separator != ' ') ++end;
    // A quote counts only at the start of a cell; a doubled one closes and opens again.
    while (end < line.size() && line[end] == '"') {
      end = line.find('"', end + 1);
      if (end++ == std::string_view::npos) return false;
    }
    while (end < line.size() && !separates(line[end])) ++end;
    std::string_view cell = trimmed(line.substr(start, end - start));
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"') cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    if (end == line.size()) return true;
    for (start = end + 1; separator == ' ' && start < line.size() && is_blank(line[start]);) ++start;
  }
}

std::string quoted_cell(std::string_view cell) { return '"' + shortened(as_utf8(cell.substr(0, 400))) + '"'; }

}  // namespace slotq
