#pragma once

#include <algorithm>
#include <optional>

#include "sim/engine.hpp"
#include "sim/rare/hazard_servers.hpp"
#include "sim/rare/true_laws.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {

// What happened in one slot. Among the slot's arrivals, the high ones are counted as admitted first. Under fifo that is
// only an approximation.
struct Step {
  std::optional<Packet> last_reported;
  std::array<std::int64_t, 2> admitted{};  // low and high
};

// One sample path: a queue together with the state of its inputs. Copying it splits the path.
struct Path {
  // An empty system under the true laws.
  Path(const Model& model, const TrueLaws& laws, Pcg& random)
      : station(*model.slotted()), inputs(laws.inputs(random)) {}

  // Runs a slot. `on_report(packet, slots)` is called before the slot's later draws are made. With one server it
  // reports a packet that departs, with its delay. With several it reports one that a server takes, with its wait; see
  // TimeInService.
  template <class OnReport>
  Step advance(const OnReport& on_report) {
    lost.clear();
    Recorder<OnReport> recorder{{}, *this, on_report};
    station.run_slot(inputs, recorder);
    Step& step = recorder.step;
    step.admitted[1] = std::min(step.admitted[0], inputs.offered()[1]);
    step.admitted[0] -= step.admitted[1];
    present[0] += step.admitted[0];
    present[1] += step.admitted[1];
    return step;
  }
  Step advance() {
    return advance([](const Packet& /*packet*/, std::int64_t /*slots*/) {});
  }

  void warm_up(const Window& window) {
    for (; static_cast<double>(station.slot()) < window.warmup; advance()) window.throw_if_stopped();
  }

  // The packets that are yet to be reported.
  [[nodiscard]] std::int64_t unreported() const { return station.group() ? station.waiting() : station.content(); }

  BasicStation<HazardServers> station;
  PathInputs inputs;
  std::array<std::int64_t, 2> present{};  // low and high
  std::vector<PacketGroup> lost;          // in the last slot

 private:
  template <class OnReport>
  struct Recorder : StationEvents {
    void on_departure(const Packet& packet, std::int64_t delay) {
      --path.present[low_or_high(packet.packet_class)];
      if (!path.station.group()) report(packet, delay);
    }
    void on_service_start(const Packet& packet, std::int64_t wait) {
      if (path.station.group()) report(packet, wait);
    }
    void on_admission(const Packet& /*packet*/) { ++step.admitted[0]; }
    void on_exit(Cause cause, PacketClass packet_class, std::int64_t count) {
      if (cause == Cause::lost) path.lost.push_back({.count = count, .packet_class = packet_class});
    }

    void report(const Packet& packet, std::int64_t slots) {
      step.last_reported = packet;
      notify(packet, slots);
    }

    Path& path;
    const OnReport& notify;
    Step step{};
  };
};

// The relative computing time of a slot of this queue. It is 1 for one server and at most one packet per slot. Both
// methods divide their run lengths by it.
inline double slot_cost(const SlottedQueue& queue) {
  // Rough figures; they steer only the length of a run.
  constexpr double cost_of_packet = 0.5;
  constexpr double cost_of_busy_server = 0.15;
  const double busy = queue.servers.count > 1 ? offered_work(queue) : 0;
  return std::max(1.0, cost_of_packet * arrival_rate(queue.arrivals) + cost_of_busy_server * busy);
}

}  // namespace slotq::sim
