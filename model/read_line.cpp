#include <fmt/core.h>

#include "model/limits.hpp"
#include "model/read_slotted.hpp"

namespace slotq {

Line read_line(const Field& field) {
  field.allow_only({"access", "transitions"});
  const Field access = field["access"];
  if (!field.find("transitions") && !(access.is_array() && access.items().size() > 1))
    return {.access = {(access.is_array() ? access.items().front() : access).probability()}};

  Line line{.access = {}, .transitions = field["transitions"].transition_matrix()};
  if (!access.is_array() || access.items().size() != line.transitions.size())
    access.refuse(fmt::format("the line has {} states. List one probability for each.", line.transitions.size()));
  for (const Field& state : access.items()) line.access.push_back(state.probability());
  return line;
}

}  // namespace slotq
