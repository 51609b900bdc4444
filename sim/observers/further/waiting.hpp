#pragma once

#include "sim/observers/by_class.hpp"
#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// Every packet whose service starts is served in the end, so its wait is counted at once.
class WaitObserver : public StationEvents {
 public:
  explicit WaitObserver(const SlottedQueue& queue) : by_class_(queue) {}

  void on_service_start(const Packet& packet, std::int64_t wait) { by_class_[packet.packet_class].add(wait); }

  [[nodiscard]] static bool is_in(const Catalogue& catalogue) { return catalogue.find("wait") != nullptr; }
  void start_measuring() { by_class_.clear(); }
  void report(Tally& tally, const RunEnd& /*end*/) const { by_class_.report("wait", tally); }

 private:
  ClassHistograms by_class_;
};

class QueueObserver : public SlotObserver {
 public:
  explicit QueueObserver(const SlottedQueue& /*queue*/) : SlotObserver("queue") {}

  void on_slot(const SlotStart& start) { histogram_.add(start.waiting); }
};

}  // namespace slotq::sim
