#pragma once

#include <cstdint>

#include "model/parts/disciplines/fifo.hpp"

namespace slotq {

inline constexpr Feature priority_discipline{"the priority discipline"};
inline constexpr Feature preemptive_resume{"preemptive resume"};
inline constexpr Feature preemptive_repeat{"preemptive repeat"};

// What a packet that is put out of its server needs when it comes back: the rest of its service, or a fresh draw.
enum class Preemption : std::uint8_t { none, resume, repeat };

// The oldest packet of the highest class goes first. With one class that is fifo.
struct Priority {
  Preemption preemption = Preemption::none;

  [[nodiscard]] Features features(std::size_t classes) const {
    if (classes == 1) return {fifo_discipline};
    if (preemption == Preemption::none) return {priority_discipline};
    return {priority_discipline, preemption == Preemption::resume ? preemptive_resume : preemptive_repeat};
  }
};

inline const PartDescription priority_description{
    .place = "discipline",
    .type = "priority",
    .keys = {"preemptive"},
    .features = {priority_discipline, preemptive_resume, preemptive_repeat},
    .example = R"({"type": "priority"})",
    .more_examples = {R"({"type": "priority", "preemptive": "resume"})",
                      R"({"type": "priority", "preemptive": "repeat"})"},
};

inline Priority read_priority(const Field& field) {
  const std::optional<Field> rule = field.find("preemptive");
  if (!rule || rule->document().text == "false") return {};
  return {rule->choice({"resume", "repeat"}) == 0 ? Preemption::resume : Preemption::repeat};
}

}  // namespace slotq
