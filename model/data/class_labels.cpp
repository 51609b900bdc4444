#include "model/data/class_labels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/data/lines.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

std::optional<std::size_t> low_or_high(const std::string& label) {
  if (label == "high" || label == "1") return 1;
  if (label == "low" || label == "0") return 0;
  return std::nullopt;
}

void require_label(const std::string& label, const Rows& rows) {
  if (label.empty() || is_missing(label))
    rows.refuse(
        fmt::format(R"(the class is {}, which stands for none. Fill it in, or if it is one, list it under "classes".)",
                    quoted_cell(rows.label())));
}

}  // namespace

std::string class_label(std::string_view cell) {
  if (cell.size() > 1)
    if (const std::optional<NumberCell> number = parse_number(cell)) {
      const bool is_whole = number->exact && *number->exact % billion == 0;
      return is_whole ? fmt::format("{}", *number->exact / billion)
                      : fmt::format("{}", static_cast<double>(number->value));
    }
  return lower_case(as_utf8(cell));
}

std::vector<std::string> classes_in_file(const DataColumn& column) {
  std::map<std::string, std::string, std::greater<>> spellings;  // by label
  for (const std::unique_ptr<Rows> rows = open_rows(column); rows->next();) {
    const std::string label = class_label(rows->label());
    const bool has_no_packets = column.holds == Holds::counts && rows->value().value == 0;
    if (has_no_packets || spellings.contains(label)) continue;
    require_label(label, *rows);
    if (spellings.size() == limits::classes)
      rows->refuse(
          fmt::format(R"({} is one class more than the limit of {}. Name one as "high", or keep fewer with "where".)",
                      quoted_cell(rows->label()), limits::classes));
    spellings[label] = parse_number(rows->label()) ? label : as_utf8(rows->label());
  }
  std::vector<std::string> classes;
  if (std::all_of(spellings.begin(), spellings.end(), [](const auto& entry) { return low_or_high(entry.first); }))
    return classes;
  for (const auto& entry : spellings) classes.push_back(entry.second);
  return classes;
}

std::size_t ClassLabels::class_of(const Rows& rows) {
  constexpr std::size_t most_known = 256;  // beside "high", there may be any number of labels
  if (const auto found = known_.find(rows.label()); found != known_.end()) return found->second;
  const std::size_t packet_class = look_up(rows);
  if (known_.size() < most_known) known_.emplace(rows.label(), packet_class);
  return packet_class;
}

std::size_t ClassLabels::look_up(const Rows& rows) const {
  const std::string label = class_label(rows.label());
  const std::vector<std::string>& classes = trace_.classes;
  for (std::size_t i = 0; i < classes.size(); ++i)
    if (class_label(classes[i]) == label) return i;
  require_label(label, rows);
  if (trace_.high) return label == *trace_.high ? 1 : 0;
  if (const std::optional<std::size_t> own = low_or_high(label); own && classes.empty()) return *own;
  rows.refuse(
      fmt::format(R"(the class is {}, which is not among the "classes". {}Add it, or leave its rows out with "where".)",
                  quoted_cell(rows.label()), did_you_mean(label, classes)));
}

}  // namespace slotq
