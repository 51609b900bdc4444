#include <fmt/core.h>

#include <cmath>

#include "analytic/sessions/content_moments.hpp"
#include "analytic/sessions/explicit_formulas.hpp"
#include "tests/analytic/exact_case.hpp"
#include "tests/analytic/printed_formulas/thesis_trains.hpp"

namespace slotq::analytic::sessions {
namespace {

using testing::within;
using thesis::TwoStateLine;

const std::string three_states =
    R"({"access": [1, 0.7, 0.2], "transitions": [[0.8, 0.15, 0.05], [0.3, 0.6, 0.1], [0.2, 0.3, 0.5]]})";
const std::string bunched_kind = R"({"starts": {"type": "pmf", "p": [0.95, 0.03, 0.02]},
    "length": {"type": "uniform", "min": 1, "max": 3}, "rate": {"type": "pmf", "p": [0, 0.6, 0.4]}})";

std::string trains(double starts, double length, const std::string& law = "poisson") {
  return fmt::format(
      R"({{"starts": {{"type": "{}", "mean": {}}}, "length": {{"type": "geometric", "mean": {}, "shift": 1}}}})", law,
      starts, length);
}

std::string zeta_trains(double s) {
  return fmt::format(R"({{"starts": {{"type": "geometric", "mean": 0.1}}, "length": {{"type": "zeta", "s": {}}}}})", s);
}

// The line of Table 1 of Feyaerts et al., which leaves its state with this probability.
std::string table_line(int states, double leaves) {
  return fmt::format(R"~({{"states": {0}, "transitions": "{1}/({0} - 1)", "rows": "fill_diagonal",
                          "access": "1 - (i - 1)/({0} - 1)"}})~",
                     states, leaves);
}

Model on_line(const std::string& kinds, const std::string& line, const std::string& more = "") {
  return read_model(
      fmt::format(R"({{"arrivals": {{"type": "sessions", "kinds": [{}]}}, "line": {}{}}})", kinds, line, more));
}

Solution solved(const Model& model, const SolveOptions& options = {}) { return analytic::solve(model, options); }

double metric(const Solution& solution, const std::string& name) {
  INFO(name);
  REQUIRE(solution.metrics.contains(name));
  return solution.metrics.at(name).value;
}

bool has_note(const Solution& solution, const std::string& words) {
  return std::any_of(solution.notes.begin(), solution.notes.end(),
                     [&](const std::string& note) { return note.find(words) != std::string::npos; });
}

template <class Function>
double listed_mean(const Solution& solution, const std::string& name, Function f) {
  INFO(name);
  REQUIRE(solution.distributions.contains(name));
  const std::vector<double>& pmf = solution.distributions.at(name).pmf;
  double sum = 0;
  for (std::size_t n = 0; n < pmf.size(); ++n) sum += pmf[n] * f(static_cast<double>(n));
  return sum;
}

// The moments come from closed forms and the matrix S, the lists from Ramaswami's recursion.
void check_lists_against_moments(const Solution& solution) {
  CHECK(solution.distributions.contains("delay"));
  for (const auto& entry : solution.distributions) {
    const std::string& name = entry.first;
    INFO(name);
    const double mean = metric(solution, name + ".mean");
    CHECK_FALSE(entry.second.truncated);
    CHECK(listed_mean(solution, name, [](double) { return 1.0; }) == within(1e-10, 1));
    CHECK(listed_mean(solution, name, [](double n) { return n; }) == within(1e-8, mean));
    CHECK(listed_mean(solution, name, [&](double n) { return (n - mean) * (n - mean); }) ==
          within(1e-7, metric(solution, name + ".variance")));
  }
}

void check_same_metrics(const Solution& expected, const Solution& found) {
  for (const auto& entry : expected.metrics)
    if (!entry.first.starts_with("line.")) CHECK(metric(found, entry.first) == within(1e-9, entry.second.value));
}

double by_general_method(const Model& model) {
  const SlottedQueue& queue = *model.slotted();
  return mean_content(SessionQueue(*traffic_of(queue.arrivals, queue.service), queue.line, 1e10)).value;
}

}  // namespace

TEST_CASE("sessions and trains match the reference cases") {
  for (const char* prefix : {"trains-", "sessions-fig", "sessions-non", "beyond-sessions-"})
    testing::check_exact_cases(prefix);
}

TEST_CASE("Kim's example has the reference means and infinite variances") {
  for (const testing::ReferenceCase& reference : testing::reference_cases("sessions-kim")) {
    const Solution solution = solved(read_model(reference.model), {.distributions = false});
    for (const auto& entry : reference.metrics)
      CHECK(metric(solution, entry.first) == within(reference.rel_tol, entry.second));
    for (const char* name : {"content.variance", "delay.variance", "session_delay.10.variance"})
      CHECK(std::isinf(metric(solution, name)));
    CHECK(metric(solution, "session_delay.mean") > 1);
    CHECK_FALSE(solution.metrics.contains("content.pole"));
  }
}

TEST_CASE("the closed forms for one state agree with the general method") {
  const Model mixed = on_line(bunched_kind + "," + zeta_trains(3.5), R"({"access": 0.7})");
  CHECK(mean_content_of_sessions(traffic_of(mixed.slotted()->arrivals, {})->sources, 0.7) ==
        within(1e-13, by_general_method(mixed)));

  const Trains model_a{Distribution(law::Geometric{0.1}), 0.6};
  const Model model = on_line(trains(0.1, 2.5, "geometric"), R"({"access": 0.6})");
  CHECK(mean_content_of_trains(model_a, 0.6) == within(1e-13, by_general_method(model)));
  const Solution solution = solved(model);
  for (const double z : {0.6, 0.9, 0.99}) {
    const auto power = [&](double n) { return std::pow(z, n); };
    CHECK(thesis::content_pgf_of_trains(model_a, 0.6, z) == within(1e-11, listed_mean(solution, "content", power)));
    CHECK(thesis::delay_pgf_of_trains(model_a, 0.6, z) == within(1e-11, listed_mean(solution, "delay", power)));
  }
}

TEST_CASE("the closed form for two states agrees with the general method") {
  const Trains model_a{Distribution(law::Geometric{0.1}), 0.6};
  for (const TwoStateLine& line : {TwoStateLine{0.9, 0.7, 0.9, 0.3},
                                   {0.2, 0.1, 0.9, 0.3},
                                   {0.85, 0.85, 1, 0},
                                   {0.5, 0.9, 0, 0.8},
                                   {0.6, 0.4, 0.9, 0.3},
                                   {0, 0, 1, 0.2},
                                   {0.999999, 0.999999, 0.9, 0.1},
                                   {0.9999, 0.9999, 0.9, 0.25}}) {
    const std::string text = fmt::format(R"({{"access": [{}, {}], "transitions": [[{}, {}], [{}, {}]]}})", line.eta1,
                                         line.eta2, line.sigma1, 1 - line.sigma1, 1 - line.sigma2, line.sigma2);
    INFO(text);
    CHECK(thesis::mean_content_of_trains(model_a, line) ==
          within(line.sigma1 > 0.99 ? 1e-8 : 1e-12, by_general_method(on_line(trains(0.1, 2.5, "geometric"), text))));
  }
  CHECK(thesis::mean_content_of_trains({Distribution(law::Poisson{1.0 / 3}), 0.1}, {0.85, 0.85, 1, 0}) ==
        within(1e-14, 5.937683715461493));
}

TEST_CASE("lists and moments of sessions agree on awkward lines") {
  const std::string even = R"({"starts": {"type": "poisson", "mean": 0.1}, "length": 2, "rate": 2})";
  const std::string cycle = R"({"access": [1, 1, 0], "transitions": [[0, 1, 0], [0, 0, 1], [1, 0, 0]]})";
  const std::string slow = R"({"access": [0.9, 0.6], "transitions": [[0.999999, 1e-6], [1e-6, 0.999999]]})";
  for (const std::string& line : {three_states, cycle, slow, std::string(R"({"access": 1})")})
    for (const std::string& kinds : {bunched_kind + "," + trains(0.05, 1.5, "geometric"), even}) {
      INFO(kinds, line);
      check_lists_against_moments(solved(on_line(kinds, line), {.tail_to = 1e-14}));
    }
  CHECK_FALSE(solved(on_line(even, cycle)).metrics.contains("content.residue"));
}

TEST_CASE("sixty states at load 0.98") {
  const Solution solution = solved(on_line(trains(0.441, 10.0 / 9), table_line(60, 0.5)));
  check_lists_against_moments(solution);
  CHECK(solution.distributions.contains("session_delay"));
}

// With geometric starts and lengths, G solves a quadratic equation. These are from its cyclic reduction at 70 digits.
TEST_CASE("lines that stay overloaded for millions of slots") {
  const auto mean = [](int states, double leaves, double starts) {
    return by_general_method(on_line(trains(starts, 2.5, "geometric"), table_line(states, leaves)));
  };
  CHECK(mean(5, 1e-6, 0.02) == within(1e-12, 11481.939460569622));
  CHECK(mean(5, 1e-6, 0.196) == within(1e-12, 9656891.857638858));
  CHECK(mean(12, 1e-6, 0.196) == within(1e-12, 8678647.674743257));
  CHECK(mean(3, 1e-9, 0.1) == within(1e-12, 182861259.20439363));
}

TEST_CASE("tails keep their digits down to 1e-22") {
  const auto check_same_tail = [](const ExactDistribution& found, const ExactDistribution& expected) {
    REQUIRE(found.tail.back() < 1e-22);
    REQUIRE(expected.tail.size() >= found.tail.size());
    for (std::size_t n = 0; n < found.tail.size(); ++n) CHECK(found.tail[n] == within(1e-9, expected.tail[n]));
  };
  // A session of one packet has a packet's delay, which is found without ranks.
  const Solution single = solved(
      on_line(R"({"starts": {"type": "geometric", "mean": 0.3}, "length": 1})", three_states), {.tail_to = 1e-22});
  check_same_tail(single.distributions.at("session_delay"), single.distributions.at("delay"));

  const Model model = on_line(trains(0.2, 1.5), three_states);
  const Solution deep = solved(model, {.tail_to = 1e-22});
  const Solution deeper = solved(model, {.tail_to = 1e-32});
  for (const auto& entry : deep.distributions) check_same_tail(entry.second, deeper.distributions.at(entry.first));
}

TEST_CASE("the variance of a train's delay needs no distribution") {
  for (const std::string& line : {three_states, std::string(R"({"access": 0.8})")}) {
    const Model model = on_line(trains(0.1, 2.5, "geometric"), line);
    const Solution listed = solved(model, {.tail_to = 1e-16});
    const double mean = metric(listed, "session_delay.mean");
    CHECK(metric(solved(model, {.work_limit = 1}), "session_delay.variance") ==
          within(1e-11, listed_mean(listed, "session_delay", [&](double n) { return (n - mean) * (n - mean); })));
  }
}

// The last packet of a geometric train is a random packet, whatever the line.
TEST_CASE("a train's mean delay is a packet's plus its length less one") {
  for (const std::string& line : {three_states, table_line(5, 1e-6), table_line(20, 1e-6), table_line(3, 1e-9)})
    for (const double starts : {0.05, 0.1, 0.196}) {
      INFO(line, starts);
      const Solution solution =
          solved(on_line(trains(starts, 2.5, "geometric"), line), {.work_limit = 1, .distributions = false});
      CHECK(metric(solution, "session_delay.mean") == within(1e-9, metric(solution, "delay.mean") + 1.5));
    }
}

TEST_CASE("the means by length average to the mean session delay") {
  const Solution solution = solved(on_line(R"({"name": "a", "starts": {"type": "geometric", "mean": 0.01}, "rate": 2,
      "length": {"type": "mixture", "weights": [0.5, 0.3, 0.2], "of": [1, 2, 93]}})",
                                           three_states),
                                   {.distributions = false});
  CHECK(0.5 * metric(solution, "session_delay.a.length.1.mean") +
            0.3 * metric(solution, "session_delay.a.length.2.mean") +
            0.2 * metric(solution, "session_delay.a.length.93.mean") ==
        within(1e-11, metric(solution, "session_delay.a.mean")));
}

TEST_CASE("poles and residues describe the listed tails") {
  const Solution solution = solved(on_line(bunched_kind + "," + trains(0.1, 2), three_states), {.tail_to = 1e-22});
  for (const std::string name : {"content", "delay"}) {
    const std::vector<double>& pmf = solution.distributions.at(name).pmf;
    CHECK(pmf.back() == within(1e-8, -metric(solution, name + ".residue") *
                                         std::pow(metric(solution, name + ".pole"), -std::ssize(pmf))));
  }
  // Here long trains, not long queues, make the long train delays.
  const Solution light =
      solved(on_line(trains(0.02, 4), R"({"access": [0.9, 0.3], "transitions": [[0.9, 0.1], [0.3, 0.7]]})"),
             {.distributions = false});
  CHECK(metric(light, "delay.pole") == within(1e-5, 1.19269));
  CHECK(metric(light, "session_delay.pole") == within(1e-5, 1.16451));
}

TEST_CASE("a bounded content has no pole") {
  const Solution solution =
      solved(on_line(R"({"starts": {"type": "bernoulli", "p": 0.3}, "length": 1})", R"({"access": 1})"));
  CHECK_FALSE(solution.metrics.contains("content.pole"));
  CHECK(metric(solution, "session_delay.mean") == within(1e-13, 1));
  CHECK(metric(solution, "delay.variance") == 0);
}

TEST_CASE("zeta laws make moments infinite in turn") {
  const SolveOptions moments{.distributions = false};
  const Solution wild = solved(on_line(zeta_trains(2.5), three_states), moments);
  for (const char* name : {"content.mean", "delay.mean", "session_delay.mean", "content.variance"})
    CHECK(std::isinf(metric(wild, name)));
  CHECK(metric(wild, "content.p_empty") < 1);
  CHECK(std::isinf(metric(solved(on_line(zeta_trains(4), three_states), moments), "delay.variance")));
  CHECK(std::isfinite(metric(solved(on_line(zeta_trains(4.1), three_states), moments), "delay.variance")));
}

TEST_CASE("a zeta law gives what a table of it gives") {
  const Distribution zeta(law::Zeta{7.5});
  std::string table = "0";
  for (int n = 1; n <= 400; ++n) table += fmt::format(",{}", zeta.pmf(n));
  const Solution heavy = solved(on_line(zeta_trains(7.5), three_states), {.work_limit = 2e9});
  const Solution cut = solved(
      on_line(R"({"starts": {"type": "geometric", "mean": 0.1}, "length": {"type": "pmf", "p": [)" + table + "]}}",
              three_states));
  for (const char* name :
       {"content.p_empty", "content.mean", "content.variance", "delay.variance", "session_delay.mean"})
    CHECK(metric(heavy, name) == within(1e-8, metric(cut, name)));
  for (const char* name : {"content", "delay", "session_delay"}) {
    INFO(std::string(name));
    const ExactDistribution& head = heavy.distributions.at(name);
    REQUIRE(head.pmf.size() >= 16);
    for (std::size_t n = 0; n < std::min(head.pmf.size(), cut.distributions.at(name).pmf.size()); ++n)
      CHECK(std::abs(head.tail[n] - cut.distributions.at(name).tail[n]) < 1e-13);
  }
}

TEST_CASE("a power-law list is marked as truncated") {
  const Solution solution = solved(on_line(zeta_trains(3.5), three_states), {.work_limit = 2e9});
  CHECK(solution.distributions.at("content").truncated);
  CHECK(solution.distributions.at("content").pmf.front() == within(1e-11, metric(solution, "content.p_empty")));
  CHECK(has_note(solution, "power law"));
}

TEST_CASE("the work limit takes distributions away and leaves the means") {
  const Model model = on_line(bunched_kind, three_states);
  const Solution limited = solved(model, {.work_limit = 100});
  CHECK(limited.distributions.empty());
  CHECK(has_note(limited, "--work-limit"));
  for (const char* name : {"content.mean", "content.variance", "delay.variance", "session_delay.mean"})
    CHECK(metric(limited, name) == within(1e-11, metric(solved(model), name)));
}

TEST_CASE("transient states and kinds that never start change nothing") {
  const Solution plain =
      solved(on_line(bunched_kind, R"({"access": [1, 0.3], "transitions": [[0.8, 0.2], [0.4, 0.6]]})"));
  const Solution padded =
      solved(on_line(bunched_kind + R"(, {"starts": 0, "length": {"type": "zeta", "s": 2.5}})",
                     R"({"access": [0, 1, 0.3], "transitions": [[0.99, 0.01, 0], [0, 0.8, 0.2], [0, 0.4, 0.6]]})"));
  check_same_metrics(plain, padded);
  CHECK_FALSE(padded.metrics.contains("session_delay.2.mean"));
  CHECK(metric(padded, "line.stationary.1") == 0);
  CHECK(metric(solved(on_line(R"({"starts": 0, "length": 2})", three_states)), "content.p_empty") == 1);
}

TEST_CASE("a very light load keeps its digits") {
  const Solution solution = solved(on_line(R"({"starts": {"type": "poisson", "mean": 1e-12}, "length": 1})",
                                           R"({"access": [1, 0], "transitions": [[0.5, 0.5], [0.25, 0.75]]})"));
  CHECK(metric(solution, "delay.mean") == within(1e-9, 1 + 4 * 2.0 / 3));  // a lone packet waits out a blocked spell
}

TEST_CASE("the delays of two classes under fifo average to the packet delay") {
  const auto on_three_states = [](const std::string& arrivals) {
    return read_model(R"({"arrivals": {"type": "two_class", )" + arrivals + R"(}, "line": )" + three_states + "}");
  };
  for (const Model& model :
       {on_line(bunched_kind + R"(, {"class": "high", "starts": {"type": "geometric", "mean": 0.05}, "length": 3})",
                three_states),
        on_three_states(R"("high": {"type": "geometric", "mean": 0.2}, "low": {"type": "bernoulli", "p": 0.3})"),
        on_three_states(R"("joint_pmf": [[0.7, 0.1, 0.05], [0.1, 0, 0.05]])"),
        on_three_states(R"("total": {"type": "poisson", "mean": 0.5}, "high_share": 0.2)")}) {
    const Solution solution = solved(model, {.tail_to = 1e-14});
    check_lists_against_moments(solution);
    const double high = arrival_rate(model.slotted()->arrivals, high_class) / metric(solution, "throughput");
    CHECK(high * metric(solution, "delay.high.mean") + (1 - high) * metric(solution, "delay.low.mean") ==
          within(1e-11, metric(solution, "delay.mean")));
  }
}

TEST_CASE("longer service times agree with the routes that serve one slot") {
  // A geometric law is folded into the line; written as a negative binomial it is counted as work.
  const auto with_service = [](const std::string& law) {
    return solved(on_line(bunched_kind, three_states, R"(, "service": {"mean": 1.3, "shift": 1, )" + law + "}"),
                  {.tail_to = 1e-14});
  };
  const Solution as_work = with_service(R"("type": "negative_binomial", "r": 1)");
  check_lists_against_moments(as_work);
  const Solution folded = with_service(R"("type": "geometric")");
  for (const char* name : {"content.mean", "content.p_empty", "delay.mean", "delay.variance", "delay.pole",
                           "session_delay.mean", "session_delay.variance"})
    CHECK(metric(as_work, name) == within(1e-9, metric(folded, name)));
}

TEST_CASE("under priority, long sessions leave only the content in reach") {
  const std::string kinds =
      bunched_kind + R"(, {"class": "high", "starts": {"type": "poisson", "mean": 0.005}, "length": 30})";
  const Solution solution = solved(on_line(kinds, three_states, R"(, "discipline": {"type": "priority"})"));
  CHECK(metric(solution, "content.variance") == metric(solved(on_line(kinds, three_states)), "content.variance"));
  for (const char* name : {"delay.variance", "delay.pole", "delay.high.mean", "session_delay.mean"})
    CHECK_FALSE(solution.metrics.contains(name));
  CHECK(has_note(solution, "the law of delay, delay.high, delay.low"));
}

TEST_CASE("the line's figures are those of the thesis's Tables 9.1 and 9.2") {
  const auto figures = [](int states, double q) {
    return solved(on_line(trains(0.04, 4),
                          fmt::format(R"~({{"states": {0}, "transitions": "{1}^abs(i - j)", "rows": "fill_diagonal",
        "access": "1 - (i - 1)/({0} - 1)"}})~",
                                      states, q)),
                  {.work_limit = 1});
  };
  int states = 2;
  for (const double correlation : {0.7, 0.805, 0.867925, 0.906115})
    CHECK(metric(figures(states++, 0.15), "line.correlation") == within(1e-6, correlation));
  const Solution solution = figures(3, 0.45);
  CHECK(metric(solution, "line.correlation") == within(1e-13, 0.145));
  CHECK(metric(solution, "line.stationary.3") == within(1e-14, 1.0 / 3));
  CHECK(metric(solution, "line.mean_access") == within(1e-14, 0.5));
}

}  // namespace slotq::analytic::sessions
