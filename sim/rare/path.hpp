#pragma once

#include <algorithm>

#include "sim/engine.hpp"
#include "sim/rare/path_inputs.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {

// What one slot did. Of a slot's arrivals the high ones count as admitted first, which under fifo is only a guess.
struct Step {
  Packet departed;
  std::int64_t delay = 0;  // 0 if none left
  std::int64_t lost = 0;
  std::array<std::int64_t, 2> admitted{};  // by PacketClass
};

// A queue with its inputs: all that a copy needs.
struct Path {
  // An empty system under the true laws.
  Path(const Model& model, const TrueLaws& laws, Pcg& random)
      : station(*model.slotted()), inputs(laws.inputs(random)) {}

  // Runs a slot. `on_departure(packet, delay)` is called before the slot's later draws are made.
  template <class OnDeparture>
  Step advance(const OnDeparture& on_departure) {
    Recorder<OnDeparture> recorder{{}, on_departure};
    station.run_slot(inputs, recorder);
    Step& step = recorder.step;
    step.admitted[1] = std::min(step.admitted[0], inputs.offered()[1]);
    step.admitted[0] -= step.admitted[1];
    if (step.delay > 0) --present[step.departed.packet_class];
    present[0] += step.admitted[0];
    present[1] += step.admitted[1];
    return step;
  }
  Step advance() {
    return advance([](const Packet& /*packet*/, std::int64_t /*delay*/) {});
  }

  void warm_up(const Window& window) {
    for (; static_cast<double>(station.slot()) < window.warmup; advance()) window.throw_if_stopped();
  }

  Station station;
  PathInputs inputs;
  std::array<std::int64_t, 2> present{};  // by PacketClass

 private:
  template <class OnDeparture>
  struct Recorder : StationEvents {
    void on_departure(const Packet& packet, std::int64_t delay) {
      step.departed = packet;
      step.delay = delay;
      notify(packet, delay);
    }
    void on_admission(const Packet& /*packet*/) { ++step.admitted[0]; }
    void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t count) {
      if (cause == Cause::lost) step.lost += count;
    }

    const OnDeparture& notify;
    Step step{};
  };
};

}  // namespace slotq::sim
