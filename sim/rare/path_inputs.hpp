#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "sim/parts/arrivals.hpp"
#include "sim/rare/tilted_laws.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {

// The laws of one slot.
struct Tilt {
  const TiltedArrivals* arrivals;  // null if nothing arrives
  const TiltedServer* server;
  // If set, only a share of the slots have the tilted arrivals, and the rest these true ones. Not for sessions.
  const TiltedArrivals* otherwise = nullptr;
  double share = 1;
};

// The Inputs of a Station that can be copied with it. Nothing is drawn ahead, so copies part at once and the laws
// may change from slot to slot. It draws under one tilt, and keeps the log-likelihood ratio of each of several.
class PathInputs : public WithoutTimers {
 public:
  static constexpr std::size_t most_tilts = 16;

  struct Session {
    std::size_t kind;
    std::int32_t id;
    std::int64_t age;  // slots in which it has sent
  };

  PathInputs(const Tilt& tilt, std::size_t line_state, Pcg& random)
      : drawn_(tilt), random_(&random), line_state_(line_state) {}

  // `weighed` must outlive its use, and keep its order from call to call.
  void use(const Tilt& drawn, std::span<const Tilt> weighed = {}) {
    drawn_ = drawn;
    weighed_ = weighed;
  }

  [[nodiscard]] const std::array<double, most_tilts>& log_ratios() const { return log_ratios_; }
  [[nodiscard]] std::size_t line_state() const { return line_state_; }
  [[nodiscard]] const std::vector<Session>& sessions() const { return sessions_; }
  [[nodiscard]] const std::array<std::int64_t, 2>& offered() const { return offered_; }  // in the last slot, by class

  std::int64_t line_units() {
    if (drawn_.server->line.empty()) return 1;
    const std::int64_t open = drawn_.server->line[line_state_].access.draw(*random_);
    weigh([&](const Tilt& tilt) { return tilt.server->line[line_state_].log_access[open]; });
    return open;
  }

  void move_line() {
    if (drawn_.server->line.size() < 2) return;
    const std::size_t from = line_state_;
    line_state_ = drawn_.server->line[from].next.draw(*random_);
    weigh(
        [&](const Tilt& tilt) { return tilt.server->line[from].log_leave + tilt.server->line[line_state_].log_enter; });
  }

  void arrivals(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) {
    offered_ = {};
    if (drawn_.arrivals == nullptr) return;
    drawn_.arrivals->kinds.empty() ? draw_counts(groups) : send_sessions(slot, book, groups);
    weigh([low = static_cast<double>(offered_[0]), high = static_cast<double>(offered_[1])](const Tilt& tilt) {
      const double whole =
          tilt.arrivals->log_slot + low * tilt.arrivals->log_packet[0] + high * tilt.arrivals->log_packet[1];
      return tilt.otherwise == nullptr ? whole : std::log(1 - tilt.share + tilt.share * std::exp(whole));
    });
  }

  std::int64_t service_time(PacketClass packet_class) {
    const auto own = packet_class;
    const std::int64_t slots = drawn_.server->service[own].draw(*random_);
    weigh([&](const Tilt& tilt) {
      return tilt.server->log_service[own] + tilt.server->theta * static_cast<double>(slots);
    });
    return slots;
  }

  std::int64_t pick(std::int64_t count) { return uniform_below(*random_, count); }

 private:
  template <class LogRatio>
  void weigh(const LogRatio& log_ratio) {
    for (std::size_t i = 0; i < weighed_.size(); ++i) log_ratios_[i] += log_ratio(weighed_[i]);
  }

  void draw_counts(std::vector<PacketGroup>& groups);
  void send_sessions(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups);

  Tilt drawn_;
  std::span<const Tilt> weighed_;
  Pcg* random_;
  std::size_t line_state_;
  std::vector<Session> sessions_;
  std::array<std::int64_t, 2> offered_{};
  std::array<double, most_tilts> log_ratios_{};
};

// The true laws, from which every path starts.
class TrueLaws {
 public:
  explicit TrueLaws(const Model& model);
  TrueLaws(const TrueLaws&) = delete;
  TrueLaws& operator=(const TrueLaws&) = delete;
  ~TrueLaws() = default;

  [[nodiscard]] Tilt tilt() const { return {&arrivals_, &server_}; }
  // With the line in its stationary state.
  [[nodiscard]] PathInputs inputs(Pcg& random) const { return {tilt(), line_states_(random), random}; }

 private:
  TiltedArrivals arrivals_;
  TiltedServer server_;
  FineChoice line_states_;
};

}  // namespace slotq::sim
