#include "model/read_model.hpp"

#include <cmath>

#include "model/error.hpp"
#include "tests/support/close.hpp"

namespace slotq {
namespace {

using testing::within;

std::string with_parts(const std::string& parts) {
  return R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.25}}, )" + parts + "}";
}

std::string refusal_of(const std::string& text, const Overrides& overrides = {}) {
  try {
    read_model(text, overrides);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("expressions follow the rules of arithmetic") {
  const std::vector<std::pair<std::string, double>> rows{
      {"1/3", 1.0 / 3},
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2^-1", 0.5},
      {"1e-3*x", 0.002},
      {".5+x", 2.5},
      {"log(exp(x))", 2},
      {"sqrt(abs(-x*8))", 4},
      {"min(x,1)+max(x,7)", 8},
      {"100000*100000", 1e10},
      {"x==2 ? 3 : 4", 3},
      {"e", std::exp(1.0)},
      {"x-1-1", 0},
      {"8/x/x", 2},
      {"x^-x*4", 1},
      {"max(-3,-x)", -2},
      {"(-x)^3", -8},
      {"0.1234567890123456", 0.1234567890123456},
      {"2*-x", -4},
      {"10^20", 1e20},
      {"order+andy", 7},
      {"exp2+minimum", 11},
  };
  const Params values{{"x", 2}, {"order", 3}, {"andy", 4}, {"exp2", 5}, {"minimum", 6}};
  for (const auto& row : rows) {
    INFO(row.first);
    CHECK(Expression(row.first)(values) == within(1e-15, row.second));
  }
  for (const std::string text :
       {"", "1/0", "0/0", "sqrt(-1)", "(-8)^0.5", "x=3", "1+", "2 3", "0,5", "1m", "y", "(1"}) {
    INFO(text);
    CHECK_THROWS_AS(static_cast<void>(Expression(text)(values)), InputError);
  }
}

TEST_CASE("params may use each other in any order, and overrides reach through them") {
  const std::string text = R"({"params": {"lambda": "rho/mu", "rho": 0.9, "mu": 1.5}, // a comment
    "arrivals": {"type": "iid", "count": {"type": "binomial", "n": 16, "mean": "lambda"}},
    "Service": {"TYPE": "Poisson", "mean": "mu", "shift": 1}, "line": {"access": 0.95}})";
  CHECK(read_model(text).load == within(1e-14, 0.9 / 0.95));
  const Model changed = read_model(text, {{"rho", "mu/3"}});
  CHECK(changed.params.at("lambda") == within(1e-15, 1.0 / 3));
  CHECK(read_model(changed.source).load == changed.load);
  CHECK(refusal_of(text, {{"roh", "1"}}).find("Did you mean \"rho\"?") != std::string::npos);
}

TEST_CASE("sums that miss 1 are mended silently, mended with a warning, or refused") {
  const auto service = [](const std::string& p) { return with_parts(R"("service": {"type": "pmf", "p": )" + p + "}"); };
  CHECK(read_model(service(R"([0, "1/3", "1/3", "1/3"])")).warnings.empty());
  const Model mended = read_model(service("[0, 0.333, 0.333, 0.333]"));
  CHECK(mended.warnings.size() == 1);
  CHECK(mended.load == within(1e-14, 0.5));
  CHECK_THROWS_AS(read_model(service("[0, 0.33, 0.33, 0.33]")), ModelError);
}

TEST_CASE("a refusal names the place, the value and the fix") {
  const std::vector<std::pair<std::string, std::vector<std::string>>> rows{
      {R"("servise": 1)", {"servise", "Did you mean \"service\"?"}},
      {R"("service": {"type": "poisson", "mean": 0.5, "shift": 1})", {"service.mean is 0.5", "\"mean\": 1.5"}},
      {R"("service": {"type": "geometric", "mean": 2})", {"service is", "value 0", "\"shift\": 1"}},
      {R"("service": {"type": "posson", "mean": 2})", {"service.type is \"posson\"", "Did you mean \"poisson\"?"}},
      {R"("service": {"type": "zeta", "s": 2})", {"service", "infinite mean"}},
      {R"("service": {"high": 1, "low": 2})", {"service", "two_class"}},
      {R"("service": 1.5)", {"service is 1.5", "whole number"}},
      {R"("service": 4)", {"arrivals", "load 1;", "capacity"}},
      {R"("service": 1, "service": 2)", {"service is given twice"}},
      {R"("service": 1, "Service": 2)", {"service is given again"}},
      {R"("params": {"a": "b", "b": "a + 1"})", {"params.a", "a -> b -> a"}},
      {R"("params": {"a b": 1})", {"params.a b", "letters"}},
      {R"("capacity": "1/0")", {"capacity is \"1/0\"", "division by zero"}},
      {R"("capacity": 3, "policy": {"N": 4})", {"policy.N is 4", "never go on"}},
      {R"("policy": {})", {"policy is {}", "\"N\""}},
      {R"("line": {"access": 1.2})", {"line.access is 1.2", "between 0 and 1"}},
      {R"("line": {"access": [1, 1], "transitions": [[1, 0], [0, 1]]})", {"line.transitions", "closed classes"}},
      {R"("line": {"access": [1, 1], "transitions": [[0.5, 0.4], [0, 1]]})", {"line.transitions[0]", "0.9"}},
      {R"("line": {"access": [1, 0], "transitions": [[0.5, 0.5], [0, 1]]})", {"line.access", "ever served"}},
      {R"("transient": {"times": [5, 2]})", {"transient.times[1] is 2", "increasing"}},
      {R"("transient": {"times": [5], "state": 2})", {"transient.state is 2", "1 to 1"}},
      {R"("capacity": 3,)", {"not valid JSON", "line 1"}},
  };
  for (const auto& row : rows) {
    const std::string message = refusal_of(with_parts(row.first));
    INFO(message);
    for (const std::string& piece : row.second) CHECK(message.find(piece) != std::string::npos);
  }
}

TEST_CASE("a capacity makes any load valid, and a transient keeps its times as written") {
  const Model model = read_model(with_parts(R"("service": 8, "capacity": 5, "transient": {"times": [2, 1e1]})"));
  CHECK(model.load == 2);
  CHECK(model.transient.value().times[1].label == "1e1");
}

TEST_CASE("a stationary vector gives transient states nothing and keeps tiny entries") {
  const std::vector<double> pi = stationary_vector({{0.5, 0.5, 0}, {0, 1, 1e-30}, {0, 0.5, 0.5}});
  CHECK(pi[0] == 0);
  CHECK(pi[2] == within(1e-15, 2e-30));
}

}  // namespace slotq
