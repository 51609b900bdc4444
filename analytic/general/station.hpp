#pragma once

#include <deque>
#include <map>
#include <optional>

#include "analytic/general/chain/state_space.hpp"
#include "analytic/general/parts/counts.hpp"
#include "analytic/general/parts/lineups.hpp"
#include "analytic/general/parts/modes.hpp"
#include "analytic/general/parts/server_pool.hpp"
#include "analytic/general/queue.hpp"

namespace slotq::analytic::general {

// What a chain keeps of the waiting packets.
enum class Basis : std::uint8_t {
  packets,  // their number
  lineup,   // their order too
  work,     // the units of service that they need; each unit is treated as a packet that needs one
};

// Takes a state after step 3, with its room set; the packets that departed; and its probability. The state is `outside`
// if a tagged packet has departed.
using EmitServed = std::function<void(const State&, int departed, double)>;

// The steps of docs/reference/slot.md but for the arrivals, on the states of a chain.
class Station {
 public:
  Station(const Queue& queue, Basis basis, Budget& budget);

  [[nodiscard]] const Queue& queue() const { return queue_; }
  [[nodiscard]] Basis basis() const { return basis_; }
  [[nodiscard]] Budget& budget() const { return budget_; }
  [[nodiscard]] const Modes& modes() const { return modes_; }
  [[nodiscard]] ServerPool& servers() { return servers_; }
  [[nodiscard]] Lineups& lineups() { return lineups_; }

  [[nodiscard]] int content(const State& state) const { return state.level + servers_.packets(state.servers); }
  [[nodiscard]] static Phase phase(const State& state);
  [[nodiscard]] bool can_take(const State& state) const {
    return state.mode == Modes::on && servers_.has_free(state.servers);
  }
  // The phase in which the service of this class starts.
  [[nodiscard]] int start_of(PacketClass packet_class) const;
  // The law of the work of these packets, which are grouped by Queue::apart() if their services differ.
  const Band& work_of(const Counts& packets);
  [[nodiscard]] RepeatingLevels repeating_levels(int most_arrivals) const;

  // Steps 2 and 3.
  void serve(const State& state, const EmitServed& emit);
  // A slot that starts with those steps.
  [[nodiscard]] Step slot_ending_with(Stage rest);
  // Step 5 for the policy.
  void decide(State state, double p, const Emit& emit) const;
  // Step 5 for the servers, as long as this many packets wait.
  void take(State& state, int least);
  // Step 6.
  void move_line(State state, double p, const Emit& emit) const;

 private:
  [[nodiscard]] Clock clock_of_services();
  [[nodiscard]] int room_after(const State& state, int departed) const;

  const Queue& queue_;
  Basis basis_;
  Budget& budget_;
  std::vector<int> starts_;  // by class; empty if all services start in phase 0
  ServerPool servers_;
  Modes modes_;
  Lineups lineups_;
  std::deque<Sums> sizes_;  // of the work of each group
  std::map<Counts, Band> work_;
};

}  // namespace slotq::analytic::general
