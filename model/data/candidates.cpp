#include "model/data/candidates.hpp"

#include <fmt/core.h>

#include "model/data/time_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {

bool is_candidate(std::string_view cell, const DataColumn& column) {
  if (parse_number(cell) || is_missing(cell) || parse_with_unit(cell)) return true;
  if (const std::optional<TimeCell> time = parse_time(cell))
    return column.holds == Holds::times || (column.holds == Holds::gaps && time->form == ValueForm::time_of_day);
  return might_be_value(cell, column.may_hold_times());
}

bool names_a_time(std::string_view name) {
  const std::string lower = lower_case(name);
  return lower == "t" || lower == "ts" || lower == "date" || lower.ends_with("time") || lower.ends_with("timestamp");
}

std::string several_candidates(const std::vector<std::string>& columns, const DataColumn& column) {
  return fmt::format("has several columns of numbers{} ({}). Choose one with \"column\"",
                     column.may_hold_times() ? " or times" : "", shortened(comma_list(columns)));
}

std::string nearest_names(const std::string& name, const std::vector<std::string>& known) {
  return fmt::format("{}Its columns are: {}.", did_you_mean(name, known), shortened(comma_list(known)));
}

}  // namespace slotq
