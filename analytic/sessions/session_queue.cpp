#include "analytic/sessions/session_queue.hpp"

#include <algorithm>

#include "analytic/sessions/passage_matrix.hpp"

namespace slotq::analytic::sessions {

SessionQueue::SessionQueue(Traffic offered, const Line& output, double work_limit)
    : traffic(std::move(offered)), line(output), batch(traffic.batch_moments()), lambda(batch.first) {
  WorkMeter meter(work_limit);
  const Passage passage = solve_passage(line, traffic, meter);
  g = passage.g;
  empty = passage.idle * (line.mu - lambda) / passage.idle.dot(line.access);  // thesis (9.28); (8.11) for one state
  rounding = std::max(rounding, passage.error);
}

}  // namespace slotq::analytic::sessions
