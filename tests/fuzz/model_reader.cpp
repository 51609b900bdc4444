// Any bytes as a model file must give a model or an InputError.
#include "model/error.hpp"
#include "model/model_file.hpp"
#include "tests/fuzz/scratch_file.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  try {
    const slotq::Model model = read_model(slotq::load_model_file(scratch_file({bytes, size})));
    // The source must read back as the same model.
    if (slotq::read_model(model.source, {}, model.folder).load != model.load) std::abort();
  } catch (const slotq::InputError&) {
    return 0;
  }
  return 0;
}
