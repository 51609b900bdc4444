#include <doctest/doctest.h>

#include <locale>
#include <slotq/slotq.hpp>

namespace {

// Writes 1234.5 as 1.234,5.
struct GermanNumbers : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

struct GermanHost {
  std::locale before = std::locale::global(std::locale(std::locale::classic(), new GermanNumbers));

  ~GermanHost() { std::locale::global(before); }
};

TEST_CASE("the global C++ locale changes no number") {
  const auto solved = [] {
    return slotq::api::solve(slotq::api::Model::parse(R"json({
      "params": {"a": "0.125", "b": "max(1,2)", "c": "1.500e-1"},
      "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": "a * b + c"}}})json"));
  };
  const slotq::api::Result classic = solved();
  const GermanHost host;
  const slotq::api::Result german = solved();
  CHECK(german.json()["load"] == 0.4);
  CHECK(german.json()["metrics"].dump() == classic.json()["metrics"].dump());
}

}  // namespace
