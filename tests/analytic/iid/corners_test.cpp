#include <limits>

#include "tests/analytic/iid/solved.hpp"

namespace slotq::testing::iid {
namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();

std::string zeta(double s) { return fmt::format(R"({{"type": "zeta", "s": {}}})", s); }
std::string service_by_class() { return fmt::format(R"({{"high": 2, "low": {}}})", geometric(1.25, 1)); }

std::string correlated(const std::string& service) {
  return R"("arrivals": {"type": "two_class", "joint_pmf": [[0.7, 0.1, 0.02], [0.05, 0.1, 0], [0.02, 0, 0.01]]},
            "service": )" +
         service;
}

}  // namespace

TEST_CASE("lists and moments agree in every family") {
  const std::string pairs = R"({"type": "pmf", "p": [0.8, 0, 0.2]})";
  const std::string line = R"(, "line": {"access": 0.9})";
  for (const std::string& model :
       {correlated(service_by_class()), correlated(service_by_class()) + reservations(4),
        correlated(service_by_class()) + priority(), correlated("1") + line + policy(5, 9),
        marked(pairs, 0.3, "2") + priority(), marked(pairs, 0.3, "2") + reservations(3),
        marked(poisson(0.66), 0.15, poisson(1.5, 1)) + priority(),
        marked(poisson(0.66), 0.15, poisson(1.5, 1)) + reservations(15),
        marked(poisson(0.6), 1e-8, poisson(1.5, 1)) + priority(),
        marked(poisson(0.6), 1e-8, poisson(1.5, 1)) + reservations(3),
        marked(poisson(1e-4), 0.5, "1") + reservations(2), one_class(pairs, "2") + policy(400, 1000),
        one_class(bernoulli(0.3), "1") + policy(400, 1000), one_class(pairs, "1") + R"(, "policy": {"N": 7})",
        marked(poisson(0.9), 0.3, service_by_class()) + line + capacity(30)}) {
    INFO(model);
    Solved(model, {.tail_to = 1e-25}).check_lists_against_moments();
  }
}

TEST_CASE("a reported pole and residue describe the far tail") {
  for (const std::string& model :
       {correlated(service_by_class()), correlated(service_by_class()) + reservations(2),
        marked(poisson(0.6), 0.15, poisson(1.5, 1)) + priority(), one_class(poisson(0.4), "2") + policy(3, 4)}) {
    INFO(model);
    const Solved solved(model, {.tail_to = 1e-120});
    for (const std::string quantity : {"content", "delay", "delay.high", "delay.low", "delay.serving"}) {
      if (!solved.solution.distributions.contains(quantity)) continue;
      INFO(quantity);
      const std::vector<double>& pmf = solved.law(quantity).pmf;
      const double power = std::pow(solved[quantity + ".pole"], -static_cast<double>(pmf.size()));
      CHECK(pmf.back() == within(1e-9, -solved[quantity + ".residue"] * power));
    }
  }
}

TEST_CASE("no pole is reported where the tail is not geometric") {
  CHECK_FALSE(Solved(marked(poisson(0.4), 0.9, "1") + priority()).has("delay.low.pole"));
  const std::string uniform = R"({"type": "uniform", "min": 1, "max": 4})";
  CHECK_FALSE(Solved(one_class(bernoulli(0.2), uniform) + R"(, "policy": {"N": 5})").has("delay.pole"));
  CHECK_FALSE(Solved(one_class(bernoulli(0.2), "1")).has("delay.pole"));
}

TEST_CASE("reservations lead from fifo to priority, and leave the overall mean alone") {
  const std::string model = marked(R"({"type": "binomial", "n": 16, "mean": 0.6})", 0.15, poisson(1.5, 1));
  for (const auto& row : {std::pair{2, 3.906744}, {3, 2.997011}, {5, 2.276546}, {15, 2.007092}, {60, 2.006684}}) {
    const Solved solved(model + reservations(row.first));
    CHECK(solved["delay.high.mean"] == within(3e-7, row.second));
    CHECK(solved["delay.mean"] == within(1e-12, 9.46875));
  }
  const Solved many(model + reservations(80));
  const Solved absolute(model + priority());
  for (const char* quantity : {"delay.high", "delay.low"})
    CHECK(many.pgf(quantity, 0.9) == within(1e-11, absolute.pgf(quantity, 0.9)));
}

TEST_CASE("without arrivals the system is empty and there is no delay") {
  for (const std::string& part : {std::string(), capacity(3), policy(3, 5)}) {
    const Solved solved(one_class("0", "2") + part);
    CHECK(solved["content.mean"] == 0);
    CHECK(solved["content.p_empty"] == 1);
    CHECK_FALSE(solved.has("delay.mean"));
  }
}

TEST_CASE("a load of 0.9999 keeps its digits") {
  const Solved solved(one_class(poisson(0.9999), "1"));
  CHECK(solved["delay.mean"] == within(1e-11, 1 + 0.9999 / 2e-4));
  CHECK_FALSE(solved.law("delay").truncated);
  CHECK(solved.pgf("delay", 1) == within(1e-10, 1));
}

TEST_CASE("arrivals as rare as 5e-17 keep their digits") {
  const double rate = 5e-17;
  // A second packet in the slot waits 2 and one in the next slot waits 1, each with a chance of about the rate.
  const Solved solved(one_class(geometric(rate), "2"));
  CHECK(solved["content.mean"] == within(1e-12, 2 * rate));
  CHECK(solved["delay.variance"] == within(1e-12, 5 * rate));
  CHECK(Solved(one_class(geometric(rate), "1") + capacity(3))["loss"] == within(1e-12, rate * rate * rate));
}

TEST_CASE("a service of 1e12 slots keeps the digits of the content") {
  Solved solved(one_class(bernoulli(1e-13), "1000000000000"), {.tail_to = 1e-20, .work_limit = 1e7});
  solved.solution.distributions.erase("delay");
  solved.check_lists_against_moments();
}

TEST_CASE("a nearly constant quantity keeps the digits of its variance") {
  const Solved solved(one_class(bernoulli(1e-12), "1") + policy(2, 3), {.distributions = false});
  CHECK(solved["phase.accumulating.variance"] == within(1e-9, 5e-12));
  CHECK(solved["delay.empty.variance"] == within(1e-9, 5e-12));
}

TEST_CASE("an overloaded queue with a capacity is always full") {
  for (const double rate : {1e3, 1e6}) {
    const Solved solved(one_class(poisson(rate), poisson(1.5, 1)) + capacity(10));
    CHECK(solved["content.mean"] == within(1e-12, 10));
    CHECK(solved["loss"] == within(1e-12, 1 - 1 / (1.5 * rate)));
    CHECK(solved["delay.mean"] == within(1e-12, 15));
    CHECK(solved["delay.variance"] == within(1e-11, 5));
  }
}

TEST_CASE("wholly deterministic models have constant quantities") {
  const Solved overloaded(one_class("3", "2") + capacity(5));
  CHECK(overloaded["delay.mean"] == within(1e-14, 10));
  CHECK(overloaded["delay.variance"] == 0);
  CHECK(overloaded["loss"] == within(1e-14, 5.0 / 6));
  CHECK(Solved(one_class("1", "1") + capacity(5))["content.mean"] == 1);
  CHECK(Solved(one_class("1", "1") + capacity(5) + policy(3, 7))["delay.mean"] == 3);
  CHECK(Solved(one_class("1", "1") + capacity(5) + policy(4, 1))["content.mean"] == 2);
}

TEST_CASE("a power law gives infinite moments and a truncated list") {
  for (const std::string& part : {std::string(), priority(), reservations(2), policy(3, 5)}) {
    INFO(part);
    const Solved heavy(marked(bernoulli(0.2), 0.3, zeta(2.5)) + part, {.distributions = false});
    CHECK(heavy["delay.mean"] == infinite);
    CHECK(heavy["content.variance"] == infinite);
    const Solved lighter(marked(bernoulli(0.2), 0.3, zeta(3.5)) + part, {.work_limit = 2e9});
    CHECK(lighter["content.mean"] == within(1e-10, 0.2 * lighter["delay.mean"]));
    CHECK(std::isfinite(lighter["delay.high.mean"]));
    CHECK(lighter["delay.variance"] == infinite);
    CHECK(lighter.law("delay").truncated);
    CHECK(lighter.pgf("delay", 1) + lighter.law("delay").tail.back() == within(1e-12, 1));
    CHECK(lighter.notes("power law"));
    CHECK_FALSE(lighter.has("delay.pole"));
  }
}

TEST_CASE("the fluid formulas are approximations, apart from the metrics") {
  const Solved solved(one_class(bernoulli(0.3), geometric(1.5, 1)) + policy(400, 1000), {.distributions = false});
  CHECK(solved.solution.approximations.at("delay.mean").value == within(1e-12, 301 / 0.6));
  CHECK(solved["delay.mean"] == within(1e-5, 503.07));
}

TEST_CASE("a note names the part that puts a quantity out of reach") {
  const Solved by_class(correlated(service_by_class()) + R"(, "servers": 2)");
  CHECK(by_class.notes("a service law for each class"));
  CHECK_FALSE(by_class.has("delay.mean"));
}

TEST_CASE("a list that passes the work limit is cut short and says so") {
  const Solved solved(marked(poisson(0.99), 0.5, "1") + priority(), {.work_limit = 1e6});
  CHECK(solved.law("delay.low").truncated);
  CHECK(solved.notes("work limit"));
  CHECK(solved["delay.mean"] == within(1e-11, 50.5));
}

}  // namespace slotq::testing::iid
