#include "analytic/continuous/qbd/overflow_transform.hpp"

#include "analytic/continuous/overflow_passages.hpp"

namespace slotq::analytic::continuous {

Complex overflow_transform(const StartedQueue& queue, Index content, Index capacity, Complex s, WorkMeter& meter) {
  const Blocks& blocks = queue.blocks;
  OverflowPassages levels(content, queue.start);
  OverflowPassages::Passage passage;
  for (Index level = capacity; level >= 0; --level) {
    if (level == capacity) {
      levels.ends() = row_sums(blocks.up);
    } else {
      levels.returns() = blocks.up;
      levels.descend(passage, meter);
    }
    levels.returns() += blocks.input + blocks.pace(level) * blocks.service;
    levels.falls() = blocks.pace(level) * blocks.down;
    levels.ends().array() += s;
    levels.time().array() += 1;
    if (!levels.solve(level, passage, meter)) return NAN;
  }
  return levels.transform();
}

}  // namespace slotq::analytic::continuous
