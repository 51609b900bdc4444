#pragma once

#include <optional>
#include <variant>

#include "model/data/trace.hpp"
#include "model/parts/arrivals/two_class.hpp"

namespace slotq {

inline constexpr Feature measured_arrivals{"a trace"};
inline constexpr Feature measured_sizes{"the sizes of a trace's packets"};
inline constexpr Feature measured_classes{"the named classes of a trace"};

struct TraceArrivals {
  using Iid = std::variant<IidArrivals, IndependentArrivals, JointArrivals>;

  Trace trace;
  std::vector<std::string> names;  // of the classes, the lowest first
  std::optional<Iid> if_iid;       // with the same counts a slot, where iid_comparison() covers the trace

  static const Coverage& iid_comparison();

  [[nodiscard]] std::vector<std::string> class_names() const { return names; }
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] Features features() const;
};

extern const PartDescription trace_description;

// Reads the file through.
TraceArrivals read_trace(const Field& field);

}  // namespace slotq
