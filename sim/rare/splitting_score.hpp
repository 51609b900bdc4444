#pragma once

#include <vector>

#include "sim/rare/path.hpp"

namespace slotq::sim {

// What each part of the state adds to the logarithm of the chance of a long queue.
struct ScoreTerms {
  // With `only_high`, for the work that a high packet waits for under priority.
  ScoreTerms(const SlottedQueue& queue, bool only_high, double depth);

  bool high_only;
  bool overtaken;    // the packets that are scored are low ones under priority
  bool in_order;     // all packets leave in the order in which they came
  double work;       // a slot of service that is still due
  double age;        // a slot that a packet has waited
  double ahead = 1;  // the share of the work ahead of a packet that counts for it
  ByClass packet{};
  std::vector<double> line;
  struct Kind {
    PacketClass packet_class;
    std::vector<double> by_age;  // the last holds for older sessions
  };
  std::vector<Kind> sessions;
};

// The importance function of RESTART splitting. It is about minus the logarithm of the probability of a path's state,
// judged by its work or by the packet whose delay promises to be longest, whichever gives more.
class Score {
 public:
  explicit Score(const ScoreTerms& terms) : terms_(&terms) {}

  // To be called once after each slot.
  double after(const Step& step, const Path& path);

 private:
  // The packets of one slot. Their score is key + clock_.
  struct Candidate {
    std::int64_t arrival;
    double key;
  };

  const ScoreTerms* terms_;
  double work_ = 0;
  double clock_ = 0;
  std::vector<Candidate>
      candidates_;  // the monotone queue of a sliding maximum: those that no later one outscores, oldest first
};

}  // namespace slotq::sim
