#include "model/read/slotted.hpp"

#include <fmt/core.h>

#include <cmath>

#include "model/error.hpp"
#include "model/further_quantities.hpp"
#include "model/limits.hpp"
#include "model/read/common.hpp"

namespace slotq {
namespace {

SlottedArrivals read_arrivals(const Field& field) {
  refuse_types(
      field, {"poisson"},
      R"(that is a process in continuous time, and this model is slotted. Add "time": "continuous" to the )"
      R"(model, or for a Poisson count a slot write {"type": "iid", "count": {"type": "poisson", "mean": ...}}.)");
  refuse_types(
      field, {"map", "token_sessions"},
      R"(that is a process in continuous time, and this model is slotted. Add "time": "continuous" to the model.)");
  return read_form(field, arrival_forms());
}

// Sessions may have a service for each class also while none of their kinds is high.
std::vector<std::string> classes_of_service(const SlottedQueue& queue) {
  return queue.sessions() != nullptr ? low_and_high() : class_names(queue.arrivals);
}

void read_station(const Field& field, const std::vector<std::string>& classes, StationParts& station) {
  station.admission = read_admission(field);
  if (const auto service = field.find("service")) station.service = read_service(*service, classes);
  if (const auto line = field.find("line")) station.line = read_line(*line);
  if (const auto discipline = field.find("discipline")) station.discipline = read_form(*discipline, discipline_forms());
  if (const auto policy = field.find("policy")) station.policy = read_policy(*policy, station.admission.capacity);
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
  if (!model.capacity() && queue.trace() == nullptr && is_saturated(model.load))
    throw UnstableModel("arrivals",
                        fmt::format("bring {:.6g} packets a slot, which makes the load {:.6g}; the queue is unstable "
                                    "unless the load is below 1. Bring fewer than {:.6g} packets a slot, shorten the "
                                    "service, or set a \"capacity\".",
                                    rate, model.load, rate / model.load),
                        model.load);
}

}  // namespace

Model read_slotted_model(const Field& root) {
  allow_parts(root, {"line", "discipline", "policy", "admission", "measure"});
  SlottedQueue queue(read_arrivals(root["arrivals"]));
  read_station(root, classes_of_service(queue), queue);

  Model model{.queue = queue, .load = offered_load(queue)};
  if (const auto measure = root.find("measure")) model.measure = read_measure(*measure, queue);
  if (const auto transient = root.find("transient")) {
    if (queue.trace() != nullptr)
      transient->refuse("a trace has one path, from an empty system. Leave it out, and see that path with --path.");
    model.transient = read_transient(*transient, model.capacity(), queue.line.states(), [](const Field& time) {
      return static_cast<double>(time.integer(0, limits::transient_slot));
    });
  }
  require_steady_state(model, queue);
  return model;
}

}  // namespace slotq
