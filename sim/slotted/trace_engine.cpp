#include "sim/slotted/trace_engine.hpp"

#include <algorithm>
#include <cmath>

#include "sim/observers/further_observers.hpp"
#include "sim/slotted/slotted_engine.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {
namespace {

// One run through the trace, from an empty station until that has drained.
class Replay {
 public:
  Replay(const SlottedQueue& queue, const InputLaws& laws, const Kernels& kernels, const StreamKey& key,
         bool sizes_on_admission = false)
      : inputs_(laws, key, kernels),
        station_(queue, class_count(queue.arrivals), sizes_on_admission),
        end_(queue.trace()->slots * queue.trace()->repeat),
        line_has_memory_(laws.line.has_memory()) {}

  [[nodiscard]] const Station& station() const { return station_; }
  [[nodiscard]] bool is_over() const { return station_.slot() >= end_ && station_.content() == 0; }

  template <class Observer>
  void run_slot(Observer& observer) {
    if (station_.slot() == end_ - 1) station_.end_arrivals();
    station_.run_slot(inputs_, observer);
  }

  // Stops at the slot `limit`, if the replay is not over before.
  template <class Observer>
  void run_until(std::int64_t limit, Observer& observer, const Window& window) {
    for (;; run_slot(observer)) {
      window.throw_if_stopped();
      if (station_.content() == 0 && !line_has_memory_) {
        const std::int64_t next = std::min({inputs_.source().next_possible_slot(station_.slot()), end_, limit});
        station_.skip_idle_slots(std::max<std::int64_t>(0, next - station_.slot()), observer);
      }
      if (station_.slot() >= limit || is_over()) return;
    }
  }

 private:
  RandomInputs inputs_;
  Station station_;
  std::int64_t end_;
  bool line_has_memory_;
};

class TraceEngine final : public SlottedEngine {
 public:
  using SlottedEngine::SlottedEngine;

  [[nodiscard]] EngineTraits traits() const override {
    // In slots of the readable engine: what opening the file and reading a packet cost, and a default run's work.
    constexpr double cost_of_opening = 1e5;
    constexpr double cost_of_packet = 2;
    constexpr double usual_work = 1e8;
    const SlottedQueue& queue = *model_.slotted();
    const Trace& trace = *queue.trace();
    const auto slots = static_cast<double>(trace.slots * trace.repeat);
    // Empty slots cost nothing, unless the line has to move through them.
    const double work =
        slots * (laws_.line.has_memory() ? std::max(1.0, model_.load) : model_.load) +
        cost_of_packet * static_cast<double>(trace.packets[0] + trace.packets[1]) * static_cast<double>(trace.repeat) +
        cost_of_opening;
    const bool random_order = trace.packets[0] > 0 && trace.packets[1] > 0 &&
                              !WaitingRoom(queue.discipline, class_count(queue.arrivals)).inserts_by_class();
    return {.name = "trace",
            .default_length = slots * std::clamp(std::floor(usual_work / work), 10.0, 1000.0),
            .deterministic = laws_.are_constant() && !laws_.line.has_memory() && !random_order,
            .replay_length = slots};
  }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    Tally tally =
        model_.measure.empty() ? replay_with_usual_observers(key, window) : replay_with_all_observers(key, window);
    // A trace has no steady state for a balance to hold in.
    std::erase_if(tally.ratios, [](const auto& entry) { return entry.second.kind == Ratio::Kind::balance; });
    return tally;
  }

 private:
  [[nodiscard]] Tally replay_with_usual_observers(const StreamKey& key, const Window& window) const {
    Replay replay(*model_.slotted(), laws_, kernels_, key);
    StationEvents unobserved;
    replay.run_until(static_cast<std::int64_t>(window.warmup), unobserved, window);
    UsualObservers observers(*model_.slotted());
    replay.run_until(never, observers, window);
    return observers.tally();
  }

  [[nodiscard]] Tally replay_with_all_observers(const StreamKey& key, const Window& window) const {
    AllObservers observers(*model_.slotted(), catalogue());
    Replay replay(*model_.slotted(), laws_, kernels_, key, observers.need_sizes_on_admission());
    replay.run_until(static_cast<std::int64_t>(window.warmup), observers, window);
    observers.start_measuring();
    replay.run_until(never, observers, window);
    // The empty slot after the last ends the last busy period, but is not itself measured.
    observers.on_idle_slots(replay.station().slot(), 0);
    return observers.tally({replay.station().slot(), window.warmup});
  }
};

}  // namespace

std::unique_ptr<Engine> make_trace_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<TraceEngine>(model, options);
}

std::vector<std::int64_t> trace_sample_path(const Model& model, std::uint64_t seed, std::int64_t slots) {
  const InputLaws laws(*model.slotted());
  Replay replay(*model.slotted(), laws, scalar_kernels(), StreamKey{seed});
  StationEvents unobserved;
  std::vector<std::int64_t> contents;
  for (; replay.station().slot() < slots && !replay.is_over(); replay.run_slot(unobserved))
    contents.push_back(replay.station().content());
  return contents;
}

}  // namespace slotq::sim
