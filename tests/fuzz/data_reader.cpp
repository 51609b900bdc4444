// Any bytes as a data file must give a model or an InputError. The first byte chooses how the model reads them.
#include <array>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "tests/fuzz/scratch_file.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  if (size == 0) return 0;
  constexpr std::array<const char*, 4> parts{
      R"({"type":"trace","holds":"counts")", R"({"type":"trace","holds":"times","slot":0.001)",
      R"({"type":"trace","holds":"gaps","slot":0.5,"class_column":3)", R"({"type":"iid","count":{"type":"empirical")"};
  constexpr std::array<const char*, 4> columns{"", R"(,"column":1)", R"(,"column":2)", R"(,"column":"time")"};
  constexpr std::array<const char*, 4> marks{"", R"(,"decimal":",")", R"(,"separator":" ")", R"(,"separator":";")"};
  const auto choice = static_cast<unsigned char>(bytes[0]);
  const std::string model = std::string(R"({"capacity":9,"arrivals":)") + parts[choice % 4] + columns[choice / 4 % 4] +
                            marks[choice / 16 % 4] + R"(,"file":")" + scratch_file({bytes + 1, size - 1}) +
                            (choice % 4 == 3 ? "\"}}}" : "\"}}");
  try {
    if (!(slotq::read_model(model).load >= 0)) std::abort();
  } catch (const slotq::InputError&) {
    return 0;
  }
  return 0;
}
