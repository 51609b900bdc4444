#pragma once

#include <vector>
#include "analytic/circle_inversion.hpp"
#include "analytic/sessions/ranks.hpp"
#include "analytic/sessions/session_queue.hpp"

namespace slotq::analytic::sessions {

// The pgfs of the content and the delays at complex points, for Poisson starts and geometric lengths. They are those of
// LastSlotsRecursion, summed in closed form over all the slots, so their cost does not grow with the sessions' length.
// docs/methods/sessions.md derives them.
class SessionTransforms {
 public:
  static bool covers(const Traffic& traffic);

  // The queue and the meter must outlive this.
  SessionTransforms(const SessionQueue& queue, WorkMeter& meter);

  // For service times of one slot.
  [[nodiscard]] Complex content(Complex z) const;
  // For tags that follow a random session or packet of their source.
  [[nodiscard]] std::vector<Complex> delays(const std::vector<Tag>& tags, Complex z) const;

 private:
  struct Kind {
    double starts;
    double gamma;  // the chance that a session goes on
    Band rate;
    Band service;
    double mean_rate;
  };
  struct AtWork;

  [[nodiscard]] AtWork at_work(Complex w, const std::vector<QuadratureNode>& ranks) const;
  [[nodiscard]] Eigen::VectorXcd delays_at_work(const std::vector<Tag>& tags, Complex z, Complex w) const;

  const SessionQueue& queue_;
  WorkMeter& meter_;
  std::vector<Kind> kinds_;
  std::vector<QuadratureNode> ranks_;
};

}  // namespace slotq::analytic::sessions
