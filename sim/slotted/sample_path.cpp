#include "sim/slotted/sample_path.hpp"

#include "model/error.hpp"
#include "sim/slotted/random_inputs.hpp"
#include "sim/slotted/slot_system.hpp"
#include "sim/slotted/trace_engine.hpp"

namespace slotq::sim {

std::vector<std::int64_t> sample_path(const Model& model, std::uint64_t seed, std::int64_t slots) {
  if (model.slotted() == nullptr)
    throw InputError("--path needs a slotted model. Leave it out, or use a \"transient\".");
  if (model.has_trace()) return trace_sample_path(model, seed, slots);
  const InputLaws laws(*model.slotted());
  RandomInputs inputs(laws, StreamKey{seed}, scalar_kernels());
  SlotSystem system(model);
  SlotObserver unobserved;
  std::vector<std::int64_t> contents;
  for (; system.slot() < slots; system.run_slot(inputs, unobserved)) contents.push_back(system.content());
  return contents;
}

}  // namespace slotq::sim
