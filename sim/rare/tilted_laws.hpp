#pragma once

#include <array>
#include <stdexcept>
#include <vector>

#include "sim/random/sampler.hpp"
#include "sim/rare/growth.hpp"

// The input laws under an exponential tilt, each with the logarithm of its likelihood ratio: a draw's tilted
// probability over its true one. A factor of 1, or a theta of 0, gives the true laws.
namespace slotq::sim {

// A law has no usable tilt by this factor.
class NoTilt : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// P(n) z^n / E[z^X].
Distribution tilted(const Distribution& law, double z);

// A session draws in each slot whether it ends there, so that nothing about its future is fixed ahead.
class SessionEnds {
 public:
  struct Age {
    double ends;                      // the tilted chance
    std::array<double, 2> log_ratio;  // of going on, and of ending
  };

  SessionEnds(const Distribution& length, double factor);

  // For a session that has sent in `age` earlier slots.
  [[nodiscard]] Age at(std::int64_t age) const { return age < std::ssize(ages_) ? ages_[age] : past_the_table(age); }

 private:
  [[nodiscard]] Age past_the_table(std::int64_t age) const;

  Distribution length_;
  std::vector<Age> ages_;
  bool last_age_holds_ = false;  // for all later ones
};

// Each packet that arrives multiplies the probability by its class's z.
struct TiltedArrivals {
  struct Kind {
    Sampler rate;
    SessionEnds ends;
    PacketClass packet_class;
    double log_start;   // for each session that starts
    double log_active;  // for each slot of a session
  };

  TiltedArrivals(const SlottedArrivals& arrivals, const ByClass& z);

  std::vector<Sampler> counts;  // the total, or low and high, or the joint cell, or the starts of each kind
  std::vector<Kind> kinds;
  double high_share = 0;           // of marked arrivals
  std::int64_t joint_columns = 0;  // the cell is high * joint_columns + low
  ByClass log_packet;
  double log_slot;
};

// Each slot of service multiplies the probability by exp(theta), and each access of the line by exp(-line_theta). The
// line moves by its Perron vector.
struct TiltedServer {
  struct State {
    Sampler access;
    Sampler next;
    std::array<double, 2> log_access;  // of being blocked, and of being accessible
    double log_leave;
    double log_enter;
  };

  TiltedServer(const SlottedQueue& queue, double service_theta, double line_theta);

  double theta;
  std::vector<Sampler> service;  // by PacketClass
  ByClass log_service{};         // for each draw, beside theta times its value
  std::vector<State> line;       // empty if it is always accessible
};

}  // namespace slotq::sim
