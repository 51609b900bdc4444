#include <cmath>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/close.hpp"

namespace slotq {
namespace {

Line line_from(const std::string& line, const std::string& params = R"({"J": 3, "q": 0.15})") {
  return read_model(R"({"arrivals": {"type": "iid", "count": 0}, "params": )" + params + R"(, "line": )" + line + "}")
      .slotted()
      ->line;
}

void check_line_of_case(const Line& line, const std::string& name) {
  const Line typed = read_model(testing::reference_case(name).model).slotted()->line;
  REQUIRE(line.states() == typed.states());
  for (std::size_t i = 0; i < line.states(); ++i) {
    CHECK(line.access[i] == testing::within(1e-14, typed.access[i]));
    for (std::size_t j = 0; j < line.states(); ++j)
      CHECK(line.transitions[i][j] == testing::within(1e-14, typed.transitions[i][j]));
  }
}

}  // namespace

TEST_CASE("formulas give the lines of the papers") {
  const std::string example = testing::read_text_file(SLOTQ_SOURCE_DIR "/configs/line-by-formula.json");
  check_line_of_case(read_model(example).slotted()->line, "trains-table2-j5");
  check_line_of_case(
      line_from(R"~({"states": 9, "transitions": "exp(-2*abs(i - j))", "rows": "normalise", "access": "j/10"})~"),
      "sessions-kim-eps2");
  check_line_of_case(
      line_from(R"~({"states": "J", "transitions": "i == j ? 1 - q : q/(J - 1)", "access": [1, 0.5, 0]})~"),
      "trains-table1-j3");
  check_line_of_case(line_from(R"~({"states": "J", "transitions": "q/(J - 1)", "rows": "fill_diagonal",
      "access": "J == 1 ? 0.5 : 1 - (i - 1)/(J - 1)"})~",
                               R"({"J": 1, "q": 0.15})"),
                     "trains-table-j1");
}

TEST_CASE("a bad formula for a line names the entry and the fix") {
  const auto check_refusal = [](const std::string& keys, const char* words) {
    CHECK_THROWS_WITH_AS(line_from("{" + keys + "}"), doctest::Contains(words), ModelError);
  };
  check_refusal(R"("transitions": "q", "access": 1)", "line.states is missing");
  check_refusal(R"("states": 3, "transitions": "q", "access": 1)", "fill_diagonal");
  check_refusal(R"("states": 3, "transitions": 0.6, "rows": "fill_diagonal", "access": 1)", "row 1 sums to 1.2");
  check_refusal(R"("states": 3, "transitions": "i - j", "rows": "normalise", "access": 1)",
                "at i = 1, j = 2 that is -1");
  check_refusal(R"~("states": 3, "transitions": "1/(i - j)", "rows": "normalise", "access": 1)~", "at i = 1, j = 1");
  check_refusal(R"("states": 3, "transitions": 0, "rows": "normalise", "access": 1)", "cannot be normalised");
  check_refusal(R"("states": 3, "transitions": 0, "rows": "fill_diagonal", "access": 1)", "never reach each other");
  check_refusal(R"("states": 3, "transitions": 1, "rows": "normalise", "access": "i/2")", "between 0 and 1");
  check_refusal(R"("states": 3, "transitions": 1, "rows": "normalise", "access": [1, 1])", "has 3 states");
  check_refusal(R"("states": 501, "transitions": 1, "rows": "normalise", "access": 1)", "limit is 500");
  CHECK_THROWS_WITH_AS(
      line_from(R"({"states": 2, "transitions": "i", "rows": "normalise", "access": 1})", R"({"i": 1})"),
      doctest::Contains("another name"), ModelError);
}

}  // namespace slotq
