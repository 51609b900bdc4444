#pragma once

#include <array>
#include <functional>

namespace slotq::analytic::general {

// Where a tagged packet is.
enum class Tag : int { none, waiting, just_taken, in_service };

// A state of a chain in step 1 of a slot. The level counts waiting packets, and the rest is the phase. Each part
// numbers its own states, and a chain leaves at 0 what it does not need.
struct State {
  int level = 0;
  int source = 0;   // the arrivals' state
  int line = 0;     // the line's state
  int mode = 0;     // the policy's state
  int servers = 0;  // what the servers hold
  int lineup = 0;   // the order of the waiting packets
  int counted = 0;  // the packets present while the servers are off, as far as the policy counts them
  int behind = 0;   // the waiting packets behind a tagged one, as far as they matter
  int places = 0;   // the reserved places ahead of a tagged packet or place
  Tag tag = Tag::none;
  int room = 0;  // for arrivals; it is set only between steps 3 and 4

  bool operator==(const State&) const = default;
  [[nodiscard]] std::array<int, 11> key() const {
    return {level, source, line, mode, servers, lineup, counted, behind, places, static_cast<int>(tag), room};
  }
};

// The absorbing state.
inline constexpr State outside{.level = -1};

// Takes a next state and its probability.
using Emit = std::function<void(const State&, double)>;
// Emits all the states that follow one.
using Stage = std::function<void(const State&, const Emit&)>;

// A slot in two stages. Many states lead to the same state after step 3, so the second stage is computed only once for
// each of those.
struct Step {
  Stage service;  // steps 2 and 3
  Stage rest;
};

// A step that only changes the state's form, or selects states.
inline Step at_once(Stage change) {
  return {[](const State& state, const Emit& emit) { emit(state, 1); }, std::move(change)};
}

}  // namespace slotq::analytic::general
