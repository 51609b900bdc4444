#pragma once

#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// It needs a station that draws each service time on admission.
class WorkObserver : public SlotObserver {
 public:
  explicit WorkObserver(const SlottedQueue& /*queue*/) : SlotObserver("work") {}

  void on_slot(const SlotStart& /*start*/) {
    histogram_.add(static_cast<std::int64_t>(std::min(owed_, largest_counted)));
  }
  void on_work(std::int64_t units) { owed_ += static_cast<double>(units); }
  void on_service(std::int64_t units) { owed_ -= static_cast<double>(units); }

 private:
  static constexpr double largest_counted = 0x1p62;

  double owed_ = 0;  // many long services could overflow an integer
};

}  // namespace slotq::sim
