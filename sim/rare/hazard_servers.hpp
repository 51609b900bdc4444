#pragma once

#include <cstdint>
#include <vector>

#include "model/parts/servers.hpp"
#include "sim/station/packet.hpp"

namespace slotq::sim {

// Several servers for a BasicStation. In each slot, each service ends with its hazard rate. ServerGroup instead draws a
// whole service time at its start. Under a tilt, the likelihood ratio would then include the future of c services, and
// its variance would grow exponentially with c.
//
// The Inputs must have `bool service_ends(PacketClass, int64 age)`. There are no batches and no preemption.
class HazardServers {
 public:
  struct Service {
    Packet packet;
    std::int64_t age;  // the units of service received so far
  };

  HazardServers(const Servers& servers, bool /*is_preemptive*/) : count_(servers.count) {}

  [[nodiscard]] const std::vector<Service>& services() const { return services_; }

  template <class Desk>
  void serve(std::int64_t units, Desk& desk) {
    if (units == 0) return;
    desk.worked(std::ssize(services_));
    std::size_t going_on = 0;
    for (const Service& service : services_) {
      if (desk.inputs.service_ends(service.packet.packet_class, service.age)) {
        desk.depart(service.packet);
      } else {
        services_[going_on] = {service.packet, service.age + 1};
        ++going_on;
      }
    }
    services_.resize(going_on);
  }

  template <class Desk>
  void fill(Desk& desk) {
    while (std::ssize(services_) < count_ && desk.waiting() > 0) services_.push_back({desk.take(false), 0});
  }

  // A preemptive discipline gets here only with a single class, in which no packet outranks another.
  template <class Desk>
  void preempt(Desk& /*desk*/) {}

 private:
  std::int64_t count_;
  std::vector<Service> services_;
};

}  // namespace slotq::sim
