#pragma once

#include <cstdint>
#include <limits>

#include "model/parts/admission.hpp"

namespace slotq::sim {

class AdmissionGate {
 public:
  explicit AdmissionGate(const Admission& admission)
      : capacity_(admission.capacity.value_or(std::numeric_limits<std::int64_t>::max())),
        arrivals_first_(admission.arrivals_first) {}

  // The content up to which arrivals are admitted, in a slot in which this many packets have departed.
  [[nodiscard]] std::int64_t most_present(std::int64_t departed) const {
    return arrivals_first_ ? capacity_ - departed : capacity_;
  }

 private:
  std::int64_t capacity_;
  bool arrivals_first_;
};

}  // namespace slotq::sim
