#pragma once

#include <variant>
#include <vector>

#include "model/parts/arrivals/classes.hpp"
#include "model/parts/arrivals/forwarded.hpp"
#include "model/parts/arrivals/iid.hpp"
#include "model/parts/arrivals/sessions.hpp"
#include "model/parts/arrivals/trace.hpp"
#include "model/parts/arrivals/two_class.hpp"

namespace slotq {

// The registration of the arrival processes. Each has
//   std::vector<std::string> class_names() const;  // the lowest first; none if there is just one class
//   double rate(PacketClass) const;                // packets offered a slot
//   Features features() const;
// and, if it can be periodic, std::vector<Period> periods() const.
using SlottedArrivals =
    std::variant<IidArrivals, MarkedArrivals, IndependentArrivals, JointArrivals, SessionArrivals, TraceArrivals,
                 ModulatedArrivals, DbmapArrivals, RenewalArrivals, ClassArrivals, ForwardedArrivals>;

inline std::vector<Form<SlottedArrivals>> arrival_forms() {
  return {
      {iid_description, read_iid},
      {two_class_description, read_two_class},
      {sessions_description, read_sessions},
      {trace_description, read_trace},
      {modulated_description, read_modulated},
      {dbmap_description, read_dbmap},
      {renewal_description, read_renewal},
      {classes_description, read_classes},
  };
}

}  // namespace slotq
