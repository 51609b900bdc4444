#include "analytic/audit.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>

#include "analytic/continuous/solver.hpp"
#include "analytic/iid/solver.hpp"
#include "analytic/sessions/solver.hpp"
#include "analytic/solve.hpp"
#include "model/catalogue.hpp"
#include "model/read_model.hpp"
#include "tests/support/cases.hpp"

namespace slotq::analytic {
namespace {

const char* const audited_model = R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.3}},
  "service": 2, "capacity": 9, "transient": {"times": [4]}})";

}  // namespace

TEST_CASE("the audit withdraws the steady state for each kind of fault, and nothing else") {
  const Model model = read_model(audited_model);
  const Solution right = solve(model);
  REQUIRE(right.notes.empty());
  const std::vector<std::pair<const char*, std::function<void(Solution&)>>> faults{
      {"no probability", [](Solution& s) { s.metrics.at("content.p_empty").value = 1.01; }},
      {"negative", [](Solution& s) { s.metrics.at("delay.variance").value = -1e-3; }},
      {"mean service time", [](Solution& s) { s.metrics.at("delay.mean").value = 1.9; }},
      {"below 1", [](Solution& s) { s.metrics["delay.pole"].value = 0.9; }},
      {"mass", [](Solution& s) { s.distributions.at("content").pmf[1] += 1e-4; }},
      {"rises", [](Solution& s) { s.distributions.at("delay").tail[9] *= 3; }},
      {"tail of nan", [](Solution& s) { s.distributions.at("delay").tail[9] = NAN; }},
      {"mean of at least", [](Solution& s) { s.metrics.at("content.mean").value *= 0.999; }},
      {"mean of at most", [](Solution& s) { s.metrics.at("content.mean").value *= 1.001; }},
      {"variance of at least", [](Solution& s) { s.metrics.at("content.variance").value *= 0.999; }},
      {"served and lost", [](Solution& s) { s.metrics.at("loss").value += 1e-4; }},
      {"Little",
       [](Solution& s) {
         s.distributions.erase("delay");
         s.metrics.at("delay.mean").value *= 1.0001;
       }},
  };
  for (const auto& fault : faults) {
    const std::string words = fault.first;
    INFO(words);
    Solution solution = right;
    fault.second(solution);
    withdraw_wrong_values(model, solution);
    REQUIRE(solution.notes.size() == 1);
    CHECK(solution.notes.front().find(words) != std::string::npos);
    CHECK_FALSE(solution.metrics.contains("delay.mean"));
    CHECK_FALSE(solution.distributions.contains("content"));
    CHECK(solution.distributions.contains("content@4"));
  }
}

TEST_CASE("the audit applies no law to a feature that it does not know") {
  Solution solution = solve(read_model(audited_model));
  solution.distributions.erase("delay");
  solution.metrics.at("delay.mean").value = 1.9;
  Model model = read_model(audited_model);
  std::get<SlottedQueue>(model.queue).patience = {{PlacedLaw{Distribution::constant(5), "patience"}}};
  withdraw_wrong_values(model, solution);
  CHECK(solution.notes.empty());
  solution.metrics.at("loss").value = 1.01;
  withdraw_wrong_values(model, solution);
  CHECK_FALSE(solution.metrics.contains("loss"));
}

TEST_CASE("a fault in the phases leaves the content and the delays") {
  const Model model = read_model(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.3}},
    "policy": {"N": 3}})");
  Solution solution = solve(model);
  solution.metrics.at("phase.empty.probability").value += 1e-4;
  withdraw_wrong_values(model, solution);
  CHECK_FALSE(solution.metrics.contains("phase.serving.probability"));
  CHECK_FALSE(solution.metrics.contains("cycle.mean"));
  CHECK(solution.metrics.contains("content.p_empty"));
  CHECK(solution.metrics.contains("delay.serving.mean"));
}

TEST_CASE("every metric that a solver gives has a description for the audit") {
  for (const testing::ReferenceCase& reference : testing::reference_cases("")) {
    INFO(reference.name);
    const Model model = read_model(reference.model);
    const SolveOptions options{.distributions = false};
    Solution solution;
    if (iid::coverage().covers(model.features())) {
      iid::solve(model, options, solution);
    } else if (sessions::coverage().covers(model.features())) {
      sessions::solve(model, options, solution);
    } else if (continuous::coverage().covers(model.features())) {
      continuous::solve(model, options, solution);
    }
    Catalogue catalogue = catalogue_of(model);
    for (const Quantity& quantity : solution.exact_only) catalogue.add(quantity);
    for (const auto& metric : solution.metrics) {
      INFO(metric.first);
      CHECK(catalogue.metric(metric.first).has_value());
    }
  }
}

TEST_CASE("an overflow takes only its own metric away") {
  const Model model = read_model(audited_model);
  for (const double overflow : {HUGE_VAL, std::nan("")}) {
    Solution solution = solve(model);
    solution.metrics.at("delay.variance").value = overflow;
    withdraw_wrong_values(model, solution);
    CHECK_FALSE(solution.metrics.contains("delay.variance"));
    CHECK(solution.metrics.contains("delay.mean"));
    CHECK(solution.notes.size() == 1);
  }
}

}  // namespace slotq::analytic
