#include <doctest/doctest.h>

#include <slotq/slotq.hpp>

namespace {

using slotq::api::Study;
using slotq::api::Verdict;

// Its mean delay is 1 + rho / (2 (1 - rho)).
slotq::api::Model poisson_queue(double rho = 0.5) {
  return slotq::api::Model::parse(
      R"({"params": {"rho": 0.1, "S": 1}, "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": "rho"}}, "service": "S"})",
      {{"rho", rho}});
}

TEST_CASE("a sweep has the numbers of single runs, and goes on past an unstable point") {
  const Study swept = sweep(poisson_queue(), {{"rho", {0.8, 1.5}}}, {.seed = 3, .slots = 1e6});
  REQUIRE(swept.points().size() == 2);
  CHECK(swept.verdict() == Verdict::agree);
  CHECK(swept.points()[0].exact.at("delay.mean") == doctest::Approx(3));
  CHECK(swept.points()[0].simulated.at("delay.mean").value ==
        simulate(poisson_queue(0.8), {.seed = 3, .slots = 1e6}).simulated("delay.mean").value().value);
  CHECK(swept.points()[1].error.find("unstable") != std::string::npos);
  CHECK(swept.full_table().find("delay.pole") != std::string::npos);
}

TEST_CASE("each model of a sweep keeps its own params") {
  const Study swept = slotq::api::sweep({poisson_queue(0.5), poisson_queue(0.8)}, {{"S", {1}}}, {.exact_only = true});
  CHECK(swept.points().at(0).exact.at("delay.mean") == doctest::Approx(1.5));
  CHECK(swept.json()["points"][1]["differences"]["delay.mean"]["exact"].get<double>() == doctest::Approx(1.5));
  CHECK(!swept.verdict());
}

TEST_CASE("a check gives each claim its verdict and its hints") {
  const Study checked =
      check(poisson_queue(), {"delay.mean=1+rho/(2*(1-rho))", "delay.mean=rho/(2*(1-rho))"}, {}, {.slots = 1e6});
  CHECK(checked.verdict() == Verdict::disagree);
  CHECK(checked.points().at(0).verdict == Verdict::agree);
  CHECK(checked.claims().at(0).verdict == Verdict::agree);
  CHECK(checked.claims().at(1).verdict == Verdict::disagree);
  CHECK(!checked.claims().at(1).hints.empty());
  CHECK(check(poisson_queue(), {"wait.mean=0.51"}, {}, {.exact_only = true, .tolerance = 0.05}).verdict() ==
        Verdict::agree);
  CHECK_THROWS_AS(check(poisson_queue(), {"delay.mean"}), slotq::api::InputError);
}

TEST_CASE("optimize finds the best feasible point") {
  const slotq::api::Grid loads{{"rho", {0.5, 0.8, 0.9}}};
  const Study search = optimize(poisson_queue(), loads, {.maximize = "rho", .subject_to = {"delay.mean<4"}});
  CHECK(search.best().value().params.at("rho") == 0.8);
  CHECK(!search.points().at(2).feasible);
  CHECK(!optimize(poisson_queue(), loads, {.minimize = "rho", .subject_to = {"delay.mean<1"}}).best());
  CHECK_THROWS_AS(optimize(poisson_queue(), loads, {}), slotq::api::InputError);
}

}  // namespace
