#include "sim/slotted/sample_path.hpp"

#include "model/error.hpp"
#include "sim/slotted/trace_engine.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {

std::vector<std::int64_t> sample_path(const Model& model, std::uint64_t seed, std::int64_t slots) {
  if (model.slotted() == nullptr)
    throw InputError("--path needs a slotted model. Leave it out, or use a \"transient\".");
  if (model.has_trace()) return trace_sample_path(model, seed, slots);
  const InputLaws laws(*model.slotted());
  RandomInputs inputs(laws, StreamKey{seed}, scalar_kernels());
  Station station(*model.slotted());
  StationEvents unobserved;
  std::vector<std::int64_t> contents;
  for (; station.slot() < slots; station.run_slot(inputs, unobserved)) contents.push_back(station.content());
  return contents;
}

}  // namespace slotq::sim
