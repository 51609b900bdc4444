#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sim/continuous/event_laws.hpp"
#include "sim/continuous/fcfs_servers.hpp"
#include "sim/continuous/grid_histogram.hpp"
#include "sim/continuous/time_average.hpp"
#include "sim/engine.hpp"

namespace slotq::sim {

// One sample path of a continuous-time queue. This is a discrete-event simulation, but it needs no event list: a
// customer's departure is known when it arrives, and the sessions' waits are exponential, so they share one clock.
class EventQueue {
 public:
  // Starts empty, with the MAP and the server in stationary states.
  EventQueue(const EventLaws& laws, const StreamKey& key);

  // Starts anew with this many present, a fresh service in this state, a stationary MAP and no session.
  void restart(std::int64_t content, std::size_t state);

  void run_for(double duration, const Window& window);
  // The time from now until a customer is lost. There is no result if that takes longer than `longest`.
  std::optional<double> run_to_loss(double longest, const Window& window);
  [[nodiscard]] std::int64_t content() const { return static_cast<std::int64_t>(servers_.present()); }

  void forget_measurements() { seen_ = Measurements(*laws_); }
  [[nodiscard]] Tally tally(double length) const;

 private:
  struct Session {
    double start;
    double last_departure;    // of its admitted requests
    bool served;              // one of them was admitted
    std::int64_t unsent = 0;  // its requests still to come, unless it is geometric
  };

  // The passage of an admitted customer.
  struct Visit {
    double wait;
    double delay;
    double departure;
  };

  struct Measurements {
    explicit Measurements(const EventLaws& laws);

    TimeAverage content;
    TimeAverage tokens;
    TimeAverage queue;
    std::vector<TimeAverage> content_by_tokens;  // by the number in use, up to the highest that is measured
    GridHistogram delay;
    GridHistogram wait;
    GridHistogram first;
    GridHistogram later;
    GridHistogram session;
    double served_at_once = 0;
    double lost = 0;
    double sessions_admitted = 0;
    double sessions_rejected = 0;
  };

  template <bool stops_at_loss>
  void run(double duration, const Window& window);
  void observe_content(double duration);
  void observe_further_contents(double duration);
  void advance_to(double time);
  void rewind_clock(double& end);
  Visit join();
  std::optional<Visit> offer();
  void move_map();
  void start_session();
  void end_wait();
  void send_request(Session& session, GridHistogram& delays);
  void draw_next_wait();
  void add_further_quantities(Tally& tally) const;

  const EventLaws* laws_;
  std::size_t capacity_;
  bool has_further_contents_;
  Pcg map_random_;
  Pcg session_random_;
  Pcg service_random_;

  double origin_ = 0;  // the time since the restart at which the clock was last set to 0
  double now_ = 0;
  double map_moves_at_ = 0;
  double wait_ends_at_ = 0;  // the first of the sessions' waits
  std::size_t phase_ = 0;
  std::size_t state_ = 0;  // of the server, for the next customer to be admitted
  FcfsServers servers_;
  std::vector<Session> sessions_;
  Measurements seen_;
};

}  // namespace slotq::sim
