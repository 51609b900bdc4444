#pragma once

#include <variant>

#include "model/data/trace.hpp"
#include "model/parts/arrivals/two_class.hpp"

namespace slotq {

inline constexpr Feature measured_arrivals{"a trace"};

struct TraceArrivals {
  Trace trace;
  std::variant<IidArrivals, IndependentArrivals, JointArrivals> if_iid;  // with the same counts a slot

  [[nodiscard]] std::vector<std::string> class_names() const;
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] Features features() const;
};

extern const PartDescription trace_description;

// Reads the file through.
TraceArrivals read_trace(const Field& field);

}  // namespace slotq
