#pragma once

#include <string>

#include "sim/statistics/pool.hpp"

// A delay or a cycle is counted when it ends. In a steady state that is unbiased (Palm's formula), but a replication
// starts empty, so it cannot show a duration that would have begun before its start: long ones are censored. The pilot
// makes the warm-up outlast the durations, and these functions measure what censoring is left.
namespace slotq::sim {

// E[X^2] / (2 E[X]), the mean age of the duration that a random moment falls in.
double mean_age(const Sample& durations);

// The name of a diagnostic ratio. For each packet that is still present at the end of a replication, an engine adds the
// time by which its age exceeds the warm-up. This reveals starving packets, which never appear among the delays.
inline constexpr const char* overdue_ratio = "overdue";
// The same for another duration, such as a busy period, that is still running then.
inline std::string overdue_ratio_of(const std::string& quantity) { return quantity + ".overdue"; }
double overdue_time(const Pool& pool, const std::string& ratio);

struct CensoringBias {
  double mean = 0;
  double variance = 0;
};

// The bias that censoring leaves in the moments of these durations, estimated from those that were seen. A replication
// cannot see a duration of length x that would have ended in its first x - warmup measured slots.
CensoringBias censoring_bias(const Sample& durations, double warmup, double mean_replication_length);

// Whether the finished cycles cover far less of the measured time than the unfinished ones at the replications' ends
// can explain. Some very long cycles were then missed altogether.
bool has_unseen_cycles(const Sample& cycles, const Pool& pool);

}  // namespace slotq::sim
