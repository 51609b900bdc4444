// Any bytes as a data file must give a model or an InputError. The first two bytes choose how the model reads them.
#include <array>

#include "model/data/trace_reader.hpp"
#include "model/error.hpp"
#include "model/read_model.hpp"
#include "tests/fuzz/scratch_file.hpp"

namespace {

std::string model_for(unsigned char first, unsigned char second, const std::string& path) {
  constexpr std::array parts{R"({"type":"trace","holds":"counts")", R"({"type":"trace","holds":"times","slot":0.001)",
                             R"({"type":"trace","holds":"gaps","slot":0.5,"class_column":3)",
                             R"({"type":"iid","count":{"type":"empirical")"};
  constexpr std::array columns{"", R"(,"column":1)", R"(,"column":2)", R"(,"column":"time")"};
  constexpr std::array marks{"", R"(,"decimal":",")", R"(,"separator":" ")", R"(,"separator":";")"};
  constexpr std::array filters{"", "", R"(,"where":{"1":"+"})", R"(,"where":{"kind":["in",1]})"};
  constexpr std::array further{R"(,"sort":true)", R"(,"size_column":"length","unit":100)", R"(,"class_column":"kind")",
                               R"(,"date_order":"day_first")"};
  const bool is_on_thirds = first % 4 == 1 && (second & 16U) != 0;
  std::string keys = is_on_thirds ? R"({"type":"trace","holds":"times","slot":"1/30")" : parts[first % 4];
  keys = keys + columns[first / 4 % 4] + marks[first / 16 % 4] + filters[first / 64];
  for (std::size_t i = 0; i < further.size(); ++i)
    if (first % 4 == 1 && ((second >> i) & 1U) != 0) keys += further[i];
  return R"({"capacity":9,"arrivals":)" + keys + R"(,"file":")" + path + (first % 4 == 3 ? "\"}}}" : "\"}}");
}

// A replay must find, in the order of time, just what reading the model has found.
void replay(const slotq::Trace& trace) {
  slotq::TraceReader reader(trace);
  std::int64_t packets = 0;
  std::int64_t next = trace.first_slot;
  while (const slotq::TraceReader::Slot* slot = reader.next()) {
    if (slot->number < next) std::abort();
    next = slot->number + 1;
    for (const slotq::TracePackets& group : slot->groups) packets += group.count;
  }
  if (packets != trace.all_packets() || next != trace.first_slot + trace.slots) std::abort();
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  if (size < 2) return 0;
  std::optional<slotq::Model> model;
  try {
    model = slotq::read_model(model_for(bytes[0], bytes[1], scratch_file({bytes + 2, size - 2})));
  } catch (const slotq::InputError&) {
    return 0;
  }
  if (!(model->load >= 0)) std::abort();
  if (model->has_trace()) replay(*model->slotted()->trace());
  return 0;
}
