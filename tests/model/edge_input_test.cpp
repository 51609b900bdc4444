// Input at the edge of what is valid: rounding, the other kind of time, and laws at their limits.
#include <cmath>
#include <numbers>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "model/stop.hpp"
#include "tests/support/close.hpp"

namespace slotq {
namespace {

const std::string slotted_start = R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.1}}, )";
const std::string continuous_start = R"({"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.1}, )";

std::string with_entry(std::string text, const std::string& entry) { return text.replace(text.find('#'), 1, entry); }

}  // namespace

TEST_CASE("an entry below 0 by rounding is 0, and one that is further below is refused") {
  for (const std::string& text : std::vector<std::string>{
           slotted_start + R"("line": {"access": [1, 0.5], "transitions": [[#, 1], [0.5, 0.5]]}})",
           slotted_start + R"("line": {"access": [1, #], "transitions": [[0.5, 0.5], [0.5, 0.5]]}})",
           slotted_start + R"("service": {"type": "pmf", "p": [#, 0.5, 0.5]}})",
           slotted_start + R"("service": {"type": "mixture", "weights": [1, #], "of": [1, 2]}})",
           R"({"arrivals": {"type": "two_class", "joint_pmf": [[0.9, #], [0.05, 0.05]]}})",
           continuous_start + R"("service": {"type": "hyperexponential", "weights": [1, #], "rates": [1, 2]}})",
           continuous_start + R"("service": {"type": "ph", "beta": [1, #], "S": [[-1, 1], [0, -1]]}})",
           continuous_start + R"("service": {"type": "ph", "beta": [1, 0], "S": [[-1, 1], [#, -1]]}})",
           continuous_start +
               R"("service": {"type": "semi_markov", "transitions": [[#, 1], [1, 0]], "times": [1, 2]}})",
           R"({"time": "continuous", "arrivals": {"type": "map", "D0": [[-1, 1], [#, -1]], "D1": [[0, 0], [1, 0]]}})",
           R"({"time": "continuous", "arrivals": {"type": "map", "D0": [[-1, 1], [0, -1]], "D1": [[#, 0], [1, 0]]}})",
       }) {
    INFO(text);
    const Model rounded = read_model(with_entry(text, "-2.7755575615628914e-17"));
    CHECK(rounded.load == read_model(with_entry(text, "0")).load);
    CHECK(rounded.warnings.empty());
    CHECK_THROWS_AS(read_model(with_entry(text, "-1e-10")), InputError);
  }
}

TEST_CASE("a bare number is a fixed service time in continuous time") {
  CHECK(read_model(continuous_start + R"("service": 2.5})").load == 0.25);
  CHECK(read_model(continuous_start + R"("params": {"d": 5}, "service": "d/2"})").load == 0.25);
  CHECK_THROWS_WITH_AS(read_model(continuous_start + R"("service": 0})"), doctest::Contains("above 0"), InputError);
}

TEST_CASE("a form of the other kind of time is refused with the key that changes it") {
  for (const std::string& text : std::vector<std::string>{
           R"({"arrivals": {"type": "poisson", "rate": 0.5}})",
           R"({"arrivals": {"type": "MAP", "D0": [[-1]], "D1": [[1]]}})",
           R"({"arrivals": {"type": "token_sessions"}})",
           slotted_start + R"("service": {"type": "exponential", "rate": 1}})",
           slotted_start + R"("service": {"type": "semi_markov"}})",
       })
    CHECK_THROWS_WITH_AS(read_model(text), doctest::Contains(R"(Add "time": "continuous")"), InputError);
  for (const std::string& text : std::vector<std::string>{
           R"({"time": "continuous", "arrivals": {"type": "iid", "count": 1}})",
           R"({"time": "continuous", "arrivals": {"type": "sessions"}})",
           continuous_start + R"("service": {"type": "geometric", "mean": 2}})",
           continuous_start + R"("service": {"high": 1, "low": 2}})",
           continuous_start + R"("policy": {"N": 2}})",
       })
    CHECK_THROWS_WITH_AS(read_model(text), doctest::Contains(R"(emove "time": "continuous")"), InputError);
}

TEST_CASE("the tail of a huge Poisson law is the sum of its probabilities") {
  for (const double mean : {2.5e10, 1e12}) {
    const Distribution law(law::Poisson{mean});
    // Ramanujan's expansion of the tail at a whole mean.
    CHECK(law.tail(static_cast<std::int64_t>(mean)) ==
          testing::within(1e-13, 0.5 - 2 / (3 * std::sqrt(2 * std::numbers::pi * mean))));
    for (const double deviations : {-1.0, 0.0, 5.0, 30.0}) {
      const auto from = static_cast<std::int64_t>(mean + deviations * std::sqrt(mean));
      double sum = 0;
      for (std::int64_t n = from + 1; n <= from + 1000; ++n) sum += law.pmf(n);
      CHECK(law.tail(from) - law.tail(from + 1000) == testing::within(1e-8, sum));
    }
    CHECK(law.tail(5) == 1);
    CHECK(law.tail(static_cast<std::int64_t>(2 * mean)) == 0);
  }
}

TEST_CASE("reading ends when its scope says so") {
  const std::string text = slotted_start + R"("capacity": 3})";
  const std::atomic<bool> raised = true;
  {
    const StopScope scope(&raised);
    CHECK_THROWS_AS(read_model(text), Stopped);
    // This trace has no number among its keys, so only the reading of its file can notice.
    CHECK_THROWS_AS(read_model(R"({"arrivals": {"type": "trace", "holds": "counts", "file": "CMakeLists.txt"}})", {},
                               SLOTQ_SOURCE_DIR),
                    Stopped);
  }
  CHECK(read_model(text).capacity() == 3);
}

}  // namespace slotq
