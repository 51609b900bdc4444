#pragma once

#include <fmt/core.h>

#include <algorithm>

#include "model/error.hpp"
#include "model/formula/expression.hpp"
#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature smallest_discipline{"the smallest discipline"};

// The user's own discipline: the packet with the smallest key goes first, and of equal ones the first inserted.
struct Smallest {
  // A function of the packet's arrival slot, its service time, and its class from 1 for the highest.
  Function key;
  bool uses_arrival;
  bool uses_service;
  bool uses_class;
  std::string path;  // of the formula

  [[nodiscard]] static Features features(std::size_t /*classes*/) { return {smallest_discipline}; }
};

inline const PartDescription smallest_description{
    .place = "discipline",
    .type = "smallest",
    .keys = {"key"},
    .features = {smallest_discipline},
    .example = R"json({"type": "smallest", "key": "arrival+(class==1 ? 2 : 9)"})json",
};

inline Smallest read_smallest(const Field& field) {
  const std::vector<std::string> variables{"arrival", "service", "class"};
  const Field key = field["key"];
  const std::string text = key.document().kind == Document::Kind::number ? key.document().text : key.text();
  std::vector<std::string> used;
  std::optional<Function> function;
  try {
    used = Expression(text, field.context().definitions).names();
    function.emplace(text, variables, field.context().params, field.context().definitions);
  } catch (const InputError& error) {
    key.refuse(
        fmt::format("it {}. A key may use the params, and the packet's arrival, service and class.", error.what()));
  }
  const auto is_used = [&](const std::string& name) { return std::find(used.begin(), used.end(), name) != used.end(); };
  for (const std::string& name : variables)
    if (is_used(name) && field.context().params.contains(name))
      key.refuse(fmt::format("here {0} belongs to the packet. Give the param {0} another name.", name));
  return {function.value(), is_used("arrival"), is_used("service"), is_used("class"), key.path()};
}

}  // namespace slotq
