#pragma once

#include <optional>
#include <vector>

#include "analytic/sessions/session_queue.hpp"
#include "analytic/solution.hpp"

// Joint laws of an amount of work and the state of the line. They throw OutOfWork or OutOfReach.
namespace slotq::analytic::sessions {

struct JointLaw {
  Mat p;  // p(work, state)
  // Whether what lies past the last row is negligible beside tail_to. If not, the law has a power-law tail, the rows
  // are its head, and a tail is 1 less their sum.
  bool complete;
};

// `pole` is z*, if there is one.
JointLaw content_law(const SessionQueue& queue, std::optional<double> pole, const SolveOptions& options);

// A random packet's place in the queue, just after it arrives; for service times of one slot.
JointLaw packet_position(const SessionQueue& queue, const JointLaw& content);

// For each tag, the work whose service, from the state given, takes as long as the tag's delay.
std::vector<JointLaw> tagged_work(const SessionQueue& queue, const std::vector<Tag>& tags, std::optional<double> pole,
                                  const SolveOptions& options);

ExactDistribution listed_content(const JointLaw& content, double tail_to);

// Below this a tail that is 1 less a sum is mostly rounding.
inline constexpr double least_tail_of_head = 1e-13;

// One operation may drop this share of the least tail that is wanted, so that millions of them leave it its digits.
inline constexpr double negligible_per_tail = 1e-13;

}  // namespace slotq::analytic::sessions
