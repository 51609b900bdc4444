#include "sim/batch/job.hpp"

#include "model/digest.hpp"
#include "sim/batch/encoding.hpp"

namespace slotq::sim {

std::uint64_t Job::key() const {
  Job same = *this;
  same.engine.simd.clear();
  same.folder.clear();
  same.plan = {.warmup = plan.warmup, .first_length = plan.first_length, .last_length = plan.last_length};
  return digest(encode(same));
}

Pool Job::replicate(const Engine& simulator, std::int64_t index, const std::atomic<bool>* stop) const {
  const StreamKey streams{seed, static_cast<std::uint64_t>(index)};
  Window window = plan.window_of(streams);
  window.stop = stop;
  return Pool(simulator.replicate(streams, window));
}

}  // namespace slotq::sim
