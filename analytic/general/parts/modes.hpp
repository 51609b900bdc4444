#pragma once

#include <optional>
#include <vector>

#include "analytic/general/parts/clock.hpp"
#include "model/parts/policy.hpp"

namespace slotq::analytic::general {

// The states of a policy. The servers are on; or they are off and wait, with or without a running timer; or they are in
// some phase of a vacation or of a set-up.
class Modes {
 public:
  static constexpr int on = 0;

  Modes(const std::optional<Policy>& policy, Budget& budget);

  // The mode that a slot leaves the servers in if they were on and the system is empty.
  [[nodiscard]] int when_emptied() const { return when_emptied_; }
  // How far the packets present are counted in this mode. It is at least 1 while the servers are off.
  [[nodiscard]] int counts_to(int mode) const {
    if (mode == on) return 0;
    return is_setting_up(mode) ? 1 : threshold_.value_or(1);
  }
  // The pairs of a mode and a number of packets in which the servers are off, if there are so many such numbers.
  [[nodiscard]] double off_states(double contents) const;

  // Step 5 for servers that are off, with this many packets counted.
  [[nodiscard]] std::vector<Branch> next(int mode, int counted) const;

 private:
  static constexpr int waiting = 1;
  static constexpr int first_timer = 2;  // the mode after the slot of the first arrival

  [[nodiscard]] bool is_setting_up(int mode) const { return mode >= first_setup_; }
  void add_call(double p, std::vector<Branch>& modes) const;

  std::optional<int> threshold_;
  std::optional<int> timer_;
  Clock vacation_;
  bool single_vacation_ = false;
  Clock setup_;
  double setup_chance_ = 0;  // that it takes any time
  double no_setup_chance_ = 1;
  int when_emptied_ = on;
  int first_vacation_ = first_timer;
  int first_setup_ = first_timer;
};

}  // namespace slotq::analytic::general
