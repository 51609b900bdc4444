#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "sim/continuous/event_laws.hpp"
#include "sim/continuous/grid_histogram.hpp"
#include "sim/continuous/time_average.hpp"
#include "sim/engine.hpp"

namespace slotq::sim {

// One sample path of a continuous-time queue. It needs no event list. Service is in order of arrival, so a
// customer's departure is known when it arrives (Lindley's recursion), and the sessions' waits are exponential, so
// they share one clock.
class EventQueue {
 public:
  // Starts empty, with the MAP and the server in stationary states.
  EventQueue(const EventLaws& laws, const StreamKey& key);

  // Starts anew with this many present, a fresh service in this state, a stationary MAP and no session.
  void restart(std::int64_t content, std::size_t state);

  void run_for(double duration, const Window& window);
  [[nodiscard]] std::int64_t content() const { return static_cast<std::int64_t>(present_); }

  void forget_measurements() { seen_ = Measurements(laws_->grid); }
  [[nodiscard]] Tally tally(double length) const;

 private:
  struct Session {
    double start;
    double last_departure;  // of its admitted requests
    bool served;            // one of them was admitted
  };

  struct Measurements {
    explicit Measurements(const std::vector<double>& grid) : delay(grid), first(grid), later(grid), session(grid) {}

    TimeAverage content;
    TimeAverage tokens;
    GridHistogram delay;
    GridHistogram first;
    GridHistogram later;
    GridHistogram session;
    double lost = 0;
    double sessions_admitted = 0;
    double sessions_rejected = 0;
  };

  void advance_to(double time);
  void rewind_clock(double& end);
  double join();
  std::optional<double> offer();
  void move_map();
  void start_session();
  void end_wait();
  void send_request(Session& session, GridHistogram& delays);
  void draw_next_wait();

  const EventLaws* laws_;
  std::size_t capacity_;
  Pcg map_random_;
  Pcg session_random_;
  Pcg service_random_;

  double now_ = 0;
  double map_moves_at_ = 0;
  double wait_ends_at_ = 0;  // the first of the sessions' waits
  double idle_at_ = 0;       // when the work now present will be done
  std::size_t phase_ = 0;
  std::size_t state_ = 0;  // of the server, for the next customer to be admitted
  std::size_t present_ = 0;
  std::deque<double> departures_;
  std::vector<Session> sessions_;
  Measurements seen_;
};

}  // namespace slotq::sim
