#include "model/parts/admission.hpp"

#include <set>

#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {

std::optional<std::int64_t> read_capacity(const Field& station) {
  const std::optional<Field> capacity = station.find("capacity");
  if (!capacity) return std::nullopt;
  static const std::set<std::string> no_bound{"inf",       "+inf", "infinite", "infinity", "\u221E", "unbounded",
                                              "unlimited", "none", "null",     "false",    "-1"};
  const std::string& text = capacity->document().text;
  const bool is_null = capacity->document().kind == Document::Kind::null;
  if (is_null || (no_bound.contains(lower_case(text)) && !station.context().params.contains(text)))
    capacity->refuse(R"(it must be a whole number. For an unbounded queue, leave "capacity" out.)");
  return capacity->integer(1, limits::capacity);
}

}  // namespace slotq
