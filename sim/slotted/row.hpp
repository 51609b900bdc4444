#pragma once

#include <deque>
#include <span>

#include "sim/engine.hpp"
#include "sim/observers/further_observers.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/setup.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {

inline constexpr double cost_of_restart = 10;  // of a station for a further run, in slots

// One replication of one or more stations in a row, on the readable engine and with all the observers that they need.
// No station blocks the one before it, so each can run its whole slot in turn.
class Row {
 public:
  // `jumps` has one for each station, or none if Markov lines are to step through a trace's gaps. It must outlive this.
  Row(const SlottedSetup& setup, const StreamKey& key, std::span<const LineJumps> jumps = {});

  [[nodiscard]] const Station& first() const { return stages_.front().station; }
  [[nodiscard]] std::int64_t slot() const { return first().slot(); }
  // Whether the arrivals were a trace, which has ended, and every station has drained.
  [[nodiscard]] bool is_over() const;

  void run_slot();
  // Stops at that slot, or when it is over.
  void run_until(std::int64_t slot, const Window& window);

  void start_measuring();
  Tally tally(double warmup);

 private:
  struct Stage {
    Stage(const SlottedSetup& setup, std::size_t index, const StreamKey& key);

    RandomInputs inputs;
    AllObservers observers;
    Station station;
  };

  void skip_idle_slots(std::int64_t limit);

  const SlottedSetup& setup_;
  std::span<const LineJumps> jumps_;
  std::deque<Stage> stages_;
  std::int64_t end_of_trace_ = never;
  bool can_skip_ = false;
  Histogram total_delay_;
};

// Adds the ratio for the packets that have waited since the warm-up, where packets can starve.
void add_overdue_packets(const SlottedQueue& queue, Station& station, double warmup, Tally& tally);

}  // namespace slotq::sim
