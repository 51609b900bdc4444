#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <utility>

#include "model/parts/policy.hpp"
#include "sim/station/packet.hpp"

namespace slotq::sim {

inline constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

// Switches the servers on and off: the NT-policy (Feyaerts, thesis section 7.2), with vacations and set-up times.
// Without a policy they go on at the first packet, as with N = 1. A run starts as if they had just gone off.
class PolicySwitch {
 public:
  explicit PolicySwitch(const std::optional<Policy>& policy) {
    if (!policy) return;
    n_ = policy->threshold().value_or(never);
    t_ = policy->t.value_or(never);
    has_vacations_ = policy->vacation.has_value();
    single_vacation_ = policy->single_vacation;
    has_setup_ = policy->setup.has_value();
    if (has_vacations_) state_ = State::leaving;
  }

  [[nodiscard]] bool is_on() const { return state_ == State::on; }
  // Whether an empty slot would change nothing.
  [[nodiscard]] bool is_at_rest() const { return state_ == State::waiting && due_ == never; }

  // The next slot whose step 5 can change something though no packet comes or goes; 0 before the first vacation.
  [[nodiscard]] std::int64_t next_due() const {
    if (state_ == State::leaving) return 0;
    return is_on() ? never : due_;
  }

  [[nodiscard]] Phase phase(std::int64_t content) const {
    if (content == 0) return Phase::empty;
    return is_on() ? Phase::serving : Phase::accumulating;
  }

  // Before the first slot.
  void start_serving() { state_ = State::on; }

  // Nothing more will arrive. Without a timer the server would wait for ever, so it takes what there is.
  void waive_threshold() { threshold_waived_ = t_ == never; }

  void count_slots(Phase phase, std::int64_t slots) { cycle_.durations[static_cast<std::size_t>(phase)] += slots; }

  // Step 5 of a slot that ends with `content` present. Gives the cycle that this ends, if it ends one.
  template <class Inputs>
  std::optional<Cycle> update(std::int64_t slot, std::int64_t content, Inputs& inputs) {
    if (state_ != State::on) {
      update_while_off(slot, content, inputs);
      return std::nullopt;
    }
    if (content > 0) return std::nullopt;
    state_ = has_vacations_ ? State::on_vacation : State::waiting;
    due_ = has_vacations_ ? slot + inputs.vacation() : never;
    return std::exchange(cycle_, {});
  }

 private:
  enum class State : std::uint8_t { leaving, on_vacation, waiting, setting_up, on };

  template <class Inputs>
  void update_while_off(std::int64_t slot, std::int64_t content, Inputs& inputs) {
    const bool is_called = content >= n_ || (threshold_waived_ && content > 0);
    if (state_ == State::leaving) enter(State::on_vacation, slot - 1 + inputs.vacation());
    if (state_ == State::on_vacation && slot == due_) {
      if (is_called || single_vacation_) {
        enter(State::waiting, never);
      } else {
        due_ = slot + inputs.vacation();
      }
    }
    if (state_ == State::waiting) {
      if (t_ != never && due_ == never && content > 0) due_ = slot + t_;
      if (is_called || slot >= due_) enter(State::setting_up, has_setup_ ? slot + inputs.setup() : slot);
    }
    if (state_ == State::setting_up && slot == due_) {
      cycle_.n_reached = content >= n_;
      state_ = State::on;
    }
  }

  void enter(State state, std::int64_t due) {
    state_ = state;
    due_ = due;
  }

  std::int64_t n_ = 1;
  std::int64_t t_ = never;
  bool has_vacations_ = false;
  bool single_vacation_ = false;
  bool has_setup_ = false;
  bool threshold_waived_ = false;
  State state_ = State::waiting;
  std::int64_t due_ = never;  // the slot in which the vacation, the timer or the set-up ends
  Cycle cycle_;
};

}  // namespace slotq::sim
