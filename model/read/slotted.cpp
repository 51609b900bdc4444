#include "model/read/slotted.hpp"

#include <fmt/core.h>

#include <cmath>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/read/common.hpp"
#include "model/read/distribution.hpp"

namespace slotq {
namespace {

SlottedService read_slotted_service(const Field& field, const SlottedArrivals& arrivals) {
  if (field.is_object() && !field.find("type") && (field.find("high") || field.find("low"))) {
    field.allow_only({"high", "low"});
    if (std::holds_alternative<IidArrivals>(arrivals))
      field.refuse(
          R"(these arrivals have only one class. Give one distribution, or use "two_class" arrivals or a "class_column".)");
    return {.low = read_distribution(field["low"], 1), .high = read_distribution(field["high"], 1), .by_class = true};
  }
  const Distribution both = read_distribution(field, 1);
  return {.low = both, .high = both};
}

template <class Plain>
Discipline read_plain_discipline(const Field& field) {
  field.allow_only({"type"});
  return Plain{};
}

Discipline read_reservation(const Field& field) {
  field.allow_only({"type", "count"});
  return Reservation{field.find("count") ? field["count"].integer(0, limits::reservations) : 1};
}

Discipline read_discipline(const Field& field) {
  static const Registry<Discipline> disciplines{
      {"fifo", read_plain_discipline<Fifo>},
      {"priority", read_plain_discipline<Priority>},
      {"reservation", read_reservation},
  };
  return read_by_type(field, disciplines);
}

Policy read_policy(const Field& field, std::optional<std::int64_t> capacity) {
  field.allow_only({"N", "T"});
  Policy policy;
  if (field.find("N")) policy.n = field["N"].integer(1, limits::policy_threshold);
  if (field.find("T")) policy.t = field["T"].integer(0, limits::policy_threshold);
  if (!policy.n && !policy.t)
    field.refuse(R"(it needs "N", "T" or both. Leave it out for a server that is always on.)");
  if (!policy.t && capacity && *capacity < *policy.n)
    field["N"].refuse(
        fmt::format("the capacity is {}, so the server would never go on. Lower N, raise the capacity, "
                    "or add a timer \"T\".",
                    *capacity));
  return policy;
}

void require_steady_state(const Model& model, const SlottedQueue& queue) {
  const double rate = arrival_rate(queue.arrivals);
  if (queue.line.mean_access() == 0 && rate > 0)
    throw UnstableModel("line.access",
                        "is 0 in every state that the line keeps visiting, so no packet is ever served. Give one of "
                        "those states an access above 0.",
                        model.load);
  if (std::isinf(model.load))
    throw UnstableModel(std::isinf(rate) ? "arrivals" : "service",
                        "has an infinite mean, so the load is infinite. A zeta law needs s above 2.", model.load);
  if (!model.capacity && !queue.trace && is_saturated(model.load))
    throw UnstableModel("arrivals",
                        fmt::format("bring {:.6g} packets a slot, which makes the load {:.6g}; the queue is unstable "
                                    "unless the load is below 1. Bring fewer than {:.6g} packets a slot, shorten the "
                                    "service, or set a \"capacity\".",
                                    rate, model.load, rate / model.load),
                        model.load);
}

}  // namespace

Model read_slotted_model(const Field& root) {
  allow_parts(root, {"line", "discipline", "policy"});
  const std::optional<std::int64_t> capacity = read_capacity(root);
  SlottedQueue queue = read_slotted_arrivals(root["arrivals"]);
  if (const auto service = root.find("service")) queue.service = read_slotted_service(*service, queue.arrivals);
  if (const auto line = root.find("line")) queue.line = read_line(*line);
  if (const auto discipline = root.find("discipline")) queue.discipline = read_discipline(*discipline);
  if (const auto policy = root.find("policy")) queue.policy = read_policy(*policy, capacity);

  Model model{.queue = queue, .capacity = capacity, .load = offered_load(queue)};
  if (queue.trace && root.find("transient"))
    root["transient"].refuse(
        "a trace has one path, from an empty system. Leave it out, and see that path with --path.");
  if (const auto transient = root.find("transient"))
    model.transient = read_transient(*transient, capacity, queue.line.states(), [](const Field& time) {
      return static_cast<double>(time.integer(0, limits::transient_slot));
    });
  require_steady_state(model, queue);
  return model;
}

}  // namespace slotq
