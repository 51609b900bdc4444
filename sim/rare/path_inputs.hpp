#pragma once

#include <span>
#include <vector>

#include "sim/rare/tilted_arrivals.hpp"
#include "sim/rare/tilted_server.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {

// The laws of one slot.
struct Tilt {
  const TiltedArrivals* arrivals;  // null if nothing arrives
  const TiltedServer* server;
  // If this is set, only the fraction `share` of the slots use the tilted arrivals, and the others use these true ones.
  // It must not be set for sessions.
  const TiltedArrivals* otherwise = nullptr;
  double share = 1;
};

// The Inputs of a station, in a form that can be copied with it. Nothing is drawn in advance, so copies diverge at once
// and the laws may change from slot to slot. It draws under one tilt, and keeps the path's log-likelihood ratio under
// each of several tilts, as multiple importance sampling requires.
class PathInputs : public WithoutTimers {
 public:
  static constexpr std::size_t most_tilts = 16;  // bounds the cost of weighing a draw

  struct Session {
    std::size_t kind;
    std::int32_t id;
    std::int64_t age;  // slots in which it has sent
  };

  // The sources start in their stationary state.
  PathInputs(const Tilt& tilt, std::size_t line_state, Pcg& random);

  // `weighed` must outlive its use, and keep its order from call to call.
  void use(const Tilt& drawn, std::span<const Tilt> weighed = {}) {
    drawn_ = drawn;
    weighed_ = weighed;
  }

  [[nodiscard]] const std::array<double, most_tilts>& log_ratios() const { return log_ratios_; }
  void set_log_ratio(std::size_t tilt, double log_ratio) { log_ratios_[tilt] = log_ratio; }
  [[nodiscard]] std::size_t line_state() const { return line_state_; }
  [[nodiscard]] const std::vector<Session>& sessions() const { return sessions_; }
  [[nodiscard]] const std::vector<SourceState>& sources() const { return sources_; }     // by class
  [[nodiscard]] const std::array<std::int64_t, 2>& offered() const { return offered_; }  // in the last slot, by class

  std::int64_t line_units() {
    if (drawn_.server->line.empty()) return 1;
    const std::int64_t units = drawn_.server->line[line_state_].units.draw(*random_);
    weigh([&](const Tilt& tilt) {
      return tilt.server->line[line_state_].log_no_units - tilt.server->line_theta * static_cast<double>(units);
    });
    return units;
  }

  void move_line() {
    if (drawn_.server->line.size() < 2) return;
    const std::size_t from = line_state_;
    line_state_ = drawn_.server->line[from].next.draw(*random_);
    weigh(
        [&](const Tilt& tilt) { return tilt.server->line[from].log_leave + tilt.server->line[line_state_].log_enter; });
  }

  void arrivals(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups);

  std::int64_t service_time(PacketClass packet_class) {
    const std::size_t own = low_or_high(packet_class);
    const std::int64_t units = drawn_.server->service[own].draw(*random_);
    weigh([&](const Tilt& tilt) {
      return tilt.server->log_service[own] + tilt.server->theta * static_cast<double>(units);
    });
    return units;
  }

  // For HazardServers.
  bool service_ends(PacketClass packet_class, std::int64_t age) {
    const std::size_t own = low_or_high(packet_class);
    const bool ends = happens(drawn_.server->service_ends[own].at(age).ends, *random_);
    weigh([&](const Tilt& tilt) { return tilt.server->service_ends[own].at(age).log_ratio[ends ? 1 : 0]; });
    return ends;
  }

  std::int64_t pick(std::int64_t count) { return uniform_below(*random_, count); }

 private:
  template <class LogRatio>
  void weigh(const LogRatio& log_ratio) {
    for (std::size_t i = 0; i < weighed_.size(); ++i) log_ratios_[i] += log_ratio(weighed_[i]);
  }

  void draw_counts(const TiltedArrivals& laws, std::vector<PacketGroup>& groups);
  void advance_sources(const TiltedArrivals& laws, std::vector<PacketGroup>& groups);
  void send_sessions(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups);
  [[nodiscard]] double log_ratio_of_packets(const TiltedArrivals& laws) const;

  Tilt drawn_;
  std::span<const Tilt> weighed_;
  Pcg* random_;
  std::size_t line_state_;
  std::vector<Session> sessions_;
  std::vector<SourceState> sources_;
  std::array<std::int64_t, 2> offered_{};
  std::array<double, most_tilts> log_ratios_{};
};

}  // namespace slotq::sim
