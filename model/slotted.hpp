#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/parts/admission.hpp"
#include "model/parts/arrivals.hpp"
#include "model/parts/disciplines.hpp"
#include "model/parts/line.hpp"
#include "model/parts/patience.hpp"
#include "model/parts/policy.hpp"
#include "model/parts/servers.hpp"
#include "model/parts/service.hpp"

namespace slotq {

// A slotted queue, as the parts of model/parts that it is made of. docs/reference/slot.md gives their meaning.

struct StationParts {
  Admission admission{};
  Discipline discipline{};
  SlottedService service{};
  Servers servers{};
  Line line{};
  std::optional<Policy> policy{};
  Patience patience{};

  [[nodiscard]] Preemption preemption() const;
  [[nodiscard]] bool loses_packets() const { return admission.capacity || patience.any(); }
  // The units of service that it can give in a slot, on average.
  [[nodiscard]] double mean_speed() const { return static_cast<double>(servers.places()) * line.mean_access(); }
  [[nodiscard]] Features features(std::size_t classes) const;
};

// One station and what arrives at it.
struct SlottedQueue : StationParts {
  explicit SlottedQueue(SlottedArrivals offered) : arrivals(std::move(offered)) {}

  SlottedArrivals arrivals;

  [[nodiscard]] const Trace* trace() const;
  // Whether each packet brings its own service time, in place of a draw from `service`.
  [[nodiscard]] bool has_measured_sizes() const { return trace() != nullptr && trace()->has_sizes(); }
  [[nodiscard]] const SessionArrivals* sessions() const { return std::get_if<SessionArrivals>(&arrivals); }
  [[nodiscard]] const ForwardedArrivals* forwarded() const { return std::get_if<ForwardedArrivals>(&arrivals); }
  [[nodiscard]] bool has_named_classes() const;
  // Whether the arrival rates are those of the model's laws, and not just upper bounds.
  [[nodiscard]] bool has_exact_rates() const { return forwarded() == nullptr || forwarded()->rates_are_exact; }
  // By kind, with an empty name for a kind that never starts; none without sessions.
  [[nodiscard]] std::vector<std::string> session_kind_names() const;
};

// The arrivals of the five papers, which their solvers are written for, and the far tails tilt as a whole.
using PaperArrivals = std::variant<IidArrivals, MarkedArrivals, IndependentArrivals, JointArrivals, SessionArrivals>;

// The lowest first; none if there is just one class.
std::vector<std::string> class_names(const SlottedArrivals& arrivals);
std::size_t class_count(const SlottedArrivals& arrivals);

// Packets offered a slot; 0 for a class that the arrivals lack.
double arrival_rate(const SlottedArrivals& arrivals, PacketClass packet_class);
double arrival_rate(const SlottedArrivals& arrivals);

// Slots of service offered a slot, and that over what the station can give.
double offered_work(const SlottedQueue& queue);
double offered_load(const SlottedQueue& queue);

Features features_of(const SlottedQueue& queue);

}  // namespace slotq
