#include "model/read/common.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {

void allow_parts(const Field& root, std::vector<std::string> parts) {
  parts.insert(parts.begin(), {"name", "params", "time", "arrivals", "service", "capacity", "transient", "define",
                               "claims", "$schema"});
  root.allow_only(parts);
}

void refuse_types(const Field& field, const std::vector<std::string>& types, const std::string& fix) {
  const std::optional<Field> type = field.is_object() ? field.find("type") : std::nullopt;
  if (type && std::find(types.begin(), types.end(), lower_case(type->document().text)) != types.end())
    type->refuse(fix);
}

std::string read_name_in_metrics(const Field& field, const std::vector<std::string>& also_taken) {
  std::string name = field.document().kind == Document::Kind::number ? field.document().text : field.text();
  std::vector<std::string> taken{"mean", "variance", "pole", "residue"};
  taken.insert(taken.end(), also_taken.begin(), also_taken.end());
  if (name.empty() || name.find('.') != std::string::npos || std::find(taken.begin(), taken.end(), name) != taken.end())
    field.refuse(
        fmt::format("the metrics that have this name in them would then be ambiguous. Choose a name without a "
                    "full stop, and other than these: {}.",
                    comma_list(taken)));
  return name;
}

Transient read_transient(const Field& field, std::optional<std::int64_t> capacity, std::size_t states,
                         double (*read_time)(const Field&)) {
  field.allow_only({"times", "content", "state"});
  Transient transient;
  const std::optional<Field> times = field.find("times");  // read_model() checks that something else uses the start
  for (const Field& time : times ? times->items(limits::transient_times) : std::vector<Field>()) {
    const double value = read_time(time);
    if (!transient.times.empty() && value <= transient.times.back().value)
      time.refuse(fmt::format("the time before it is {}. List the times in increasing order, each once.",
                              transient.times.back().label));
    transient.times.push_back({value, time.document().text});
  }
  if (const auto content = field.find("content")) {
    transient.content = content->integer(0, limits::capacity);
    if (capacity && transient.content > *capacity)
      content->refuse(fmt::format("the capacity is {0}. Start with at most {0}.", *capacity));
  }
  if (const auto state = field.find("state")) {
    transient.state = state->integer(1, limits::law_value) - 1;
    if (transient.state >= states) state->refuse(fmt::format("the states are numbered from 1 to {}.", states));
  }
  return transient;
}

}  // namespace slotq
