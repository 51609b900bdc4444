#include <filesystem>

#include "tests/analytic/exact_case.hpp"

namespace slotq::testing {

TEST_CASE("the reference cases of the combined parts hold") {
  int checked = 0;
  for (const auto& file : std::filesystem::directory_iterator(SLOTQ_SOURCE_DIR "/tests/cases/parts")) {
    const std::string name = file.path().stem();
    if (name.starts_with("sim-") || name == "continuous-md2") continue;  // these are only simulated
    check_exact_case(reference_case("parts/" + name));
    ++checked;
  }
  CHECK(checked > 30);
}

}  // namespace slotq::testing
