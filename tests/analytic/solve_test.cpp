#include "tests/analytic/exact_case.hpp"

namespace slotq {

TEST_CASE("a model out of reach gets a note and no exact delay") {
  const analytic::Solution solution = analytic::solve(read_model(R"({
    "arrivals": {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 0.01}, "length": 30}]},
    "policy": {"N": 4}, "capacity": 9})"));
  CHECK_FALSE(solution.metrics.contains("delay.mean"));
  CHECK_FALSE(solution.notes.empty());
}

// Something arrives in every slot, so the newest packet is served at once and the buffer keeps the others for ever.
TEST_CASE("packets that never leave count in the content and not in the delay") {
  const std::string full =
      R"({"arrivals": {"type": "iid", "count": {"type": "uniform", "min": 1, "max": 2}}, "capacity": 3, )";
  for (const bool distributions : {true, false}) {
    const auto solved = [&](const std::string& discipline) {
      return analytic::solve(read_model(full + R"("discipline": )" + discipline + "}"),
                             {.distributions = distributions})
          .metrics;
    };
    const auto lifo = solved(R"({"type": "lifo"})");
    CHECK(lifo.at("content.mean").value == doctest::Approx(3));
    CHECK(lifo.at("delay.mean").value == doctest::Approx(1));
    CHECK(solved(R"({"type": "fifo"})").at("delay.mean").value == doctest::Approx(3));
    CHECK_FALSE(solved(R"({"type": "smallest", "key": "-arrival"})").contains("delay.mean"));
  }
}

}  // namespace slotq
