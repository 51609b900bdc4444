#include "sim/rare/scope.hpp"

#include <cmath>

#include "sim/rare/growth.hpp"

namespace slotq::sim {

const Coverage& rare_coverage() {
  static const Features always{independent_slots, two_classes,      named_classes,           session_arrivals,
                               fifo_discipline,   service_by_class, bernoulli_line,          markov_line,
                               threshold_policy,  finite_capacity,  arrivals_first_admission};
  static const Coverage known(
      "--rare", {always + Features{priority_discipline, reservation_discipline},
                 always + Features{modulated_arrivals, dbmap_arrivals, renewal_arrivals, several_servers, work_line}});
  return known;
}

std::string rare_obstacle(const Model& model) {
  if (!rare_coverage().covers(model.features())) return "it " + rare_coverage().objection(model.features());
  const SlottedQueue& queue = *model.slotted();
  if (class_count(queue.arrivals) > 2 && !std::holds_alternative<Fifo>(queue.discipline))
    return "it knows more than two classes only under fifo";
  if (class_count(queue.arrivals) > 2 && queue.service.by_class())
    return "it knows more than two classes only if they share the model's service law";
  if (arrival_rate(queue.arrivals) == 0) return "nothing arrives";
  constexpr double slightest_tilt = 1e-14;  // a pgf that diverges this near 1 has no exponential moment
  if (!std::isfinite(work_growth(queue, slightest_tilt, false)))
    return "an input has a power-law tail, so no exponential rate governs the queue";
  if (is_saturated(model.load)) return "the load is 1 or more, so a full queue is not rare";
  return "";
}

}  // namespace slotq::sim
