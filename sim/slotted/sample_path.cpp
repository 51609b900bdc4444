#include "sim/slotted/sample_path.hpp"

#include "model/error.hpp"
#include "sim/slotted/row.hpp"

namespace slotq::sim {

std::vector<std::int64_t> sample_path(const Model& model, std::uint64_t seed, std::int64_t slots) {
  if (model.slotted() == nullptr)
    throw InputError("--path needs a slotted model. Leave it out, or use a \"transient\".");
  const SlottedSetup setup(model, scalar_kernels());
  Row row(setup, StreamKey{seed});
  std::vector<std::int64_t> contents;
  for (; row.slot() < slots && !row.is_over(); row.run_slot()) contents.push_back(row.first().content());
  return contents;
}

}  // namespace slotq::sim
