// Holds the solvers' recursions to the closed forms of the thesis.
#include <boost/multiprecision/cpp_bin_float.hpp>

#include "tests/analytic/iid/solved.hpp"
#include "tests/analytic/printed_formulas/thesis_policy.hpp"
#include "tests/analytic/printed_formulas/thesis_reservation.hpp"

namespace slotq::testing::iid {
namespace {

namespace thesis = analytic::iid::thesis;

// Enough digits to difference a pgf at its 0/0, with a high share of 1e-8.
using Wide = boost::multiprecision::cpp_bin_float_100;

template <class Real>
struct NamedLaw {
  std::string json;
  thesis::Law<Real> law;
};

template <class Real>
Real to_the(const Real& x, int n) {
  Real product = 1;
  for (int i = 0; i < n; ++i) product *= x;
  return product;
}

NamedLaw<Wide> switch_arrivals(double p) {
  return {fmt::format(R"({{"type": "binomial", "n": 16, "p": {}}})", p),
          {[p](const Wide& z) { return to_the(1 + p * (z - 1), 16); },
           [p](const Wide& z) { return 16 * p * to_the(1 + p * (z - 1), 15); }, 16 * p, Wide(p) * p * 240}};
}

NamedLaw<Wide> pair_arrivals(double p) {
  return {fmt::format(R"({{"type": "pmf", "p": [{}, 0, {}]}})", 1 - p, p),
          {[p](const Wide& z) { return 1 + p * (z * z - 1); }, [p](const Wide& z) { return 2 * p * z; }, 2 * p, 2 * p}};
}

// Slots up to the n-th success.
template <class Real>
thesis::Law<Real> successes(int n, const Real& p) {
  const auto one = [p](const Real& z) -> Real { return p * z / (1 - (1 - p) * z); };
  return {[=](const Real& z) { return to_the(one(z), n); },
          [=](const Real& z) -> Real { return n * to_the(one(z), n + 1) / (p * z * z); }, n / p,
          n*(n + 1 - 2 * p) / (p * p)};
}

template <class Real>
NamedLaw<Real> geometric_service() {
  return {geometric(1.5, 1), successes<Real>(1, Real(2) / 3)};
}

template <class Real>
NamedLaw<Real> two_slots_on_line(double access) {
  return {fmt::format(R"(2, "line": {{"access": {}}})", access), successes<Real>(2, access)};
}

thesis::Law<Wide> thinned(const thesis::Law<Wide>& all, double share) {
  return {[=](const Wide& z) { return all(1 + share * (z - 1)); },
          [=](const Wide& z) { return share * all.slope(1 + share * (z - 1)); }, all.mean * share,
          all.second * share * share};
}

auto near(const Wide& value) { return within(1e-9, value.convert_to<double>()); }
auto near(long double value) { return within(1e-9, static_cast<double>(value)); }

void check_pgf(const Solved& solved, const std::string& quantity, const std::function<Wide(Wide)>& pgf) {
  INFO(quantity);
  for (const double z : {0.125, 0.75, 0.9921875}) CHECK(solved.pgf(quantity, z) == near(pgf(z)));
  const Wide step = 1e-15;
  const Wide above = pgf(1 + step);
  const Wide below = pgf(1 - step);
  const Wide mean = (above - below) / (2 * step);
  CHECK(solved[quantity + ".mean"] == near(mean));
  CHECK(solved[quantity + ".variance"] == near((above - 2 + below) / (step * step) + mean - mean * mean));
}

// (5.32) at the end of the list, where the other poles have died out.
void check_far_tail(const Solved& solved, const std::string& quantity, const Wide& pole, const Wide& residue) {
  INFO(quantity);
  const analytic::ExactDistribution& law = solved.law(quantity);
  const Wide last = -residue / to_the(pole, static_cast<int>(law.pmf.size()));
  CHECK(law.tail.back() < 1e-25);
  CHECK(law.pmf.back() == near(last));
  CHECK(law.tail.back() == near(last / (pole - 1)));
}

struct Setting {
  NamedLaw<Wide> arrivals;
  NamedLaw<Wide> service;
  double high_share;
  bool one_pole_tail;
};

std::vector<Setting> settings() {
  const NamedLaw<Wide> service = geometric_service<Wide>();
  return {{switch_arrivals(0.9 / 24), service, 0.15, true},
          {switch_arrivals(0.99 / 24), service, 0.15, true},
          {switch_arrivals(1e-4 / 24), service, 0.15, false},
          {switch_arrivals(0.9 / 24), service, 1e-8, false},
          {switch_arrivals(0.9 / 24), service, 1 - 0x1p-27, false},
          {switch_arrivals(0.02), two_slots_on_line<Wide>(0.75), 0.4, true},
          {pair_arrivals(0.2), two_slots_on_line<Wide>(1), 0.3, true},
          {pair_arrivals(0.99 / 4), two_slots_on_line<Wide>(1), 0.3, true}};
}

}  // namespace

TEST_CASE("fifo agrees with chapter 5, to a tail of 1e-25") {
  for (const Setting& setting : settings()) {
    const std::string model = one_class(setting.arrivals.json, setting.service.json);
    INFO(model);
    const Solved solved(model, {.tail_to = 1e-25});
    const thesis::GiGi1<Wide> printed{setting.arrivals.law, setting.service.law};
    check_pgf(solved, "content", [&](const Wide& z) { return printed.content(z); });
    check_pgf(solved, "delay", [&](const Wide& z) { return printed.delay(z); });
    CHECK(solved["content.mean"] == near(printed.mean_content()));
    CHECK(solved["delay.mean"] == near(printed.mean_delay()));
    const Wide pole = printed.pole(solved["delay.pole"]);
    CHECK(solved["delay.pole"] == near(pole));
    CHECK(solved["content.pole"] == near(printed.S(pole)));
    CHECK(solved["delay.residue"] == near(printed.residue(pole)));
    if (setting.one_pole_tail) check_far_tail(solved, "delay", pole, printed.residue(pole));
  }
}

TEST_CASE("one reservation agrees with chapter 6, to a tail of 1e-25") {
  for (const Setting& setting : settings()) {
    const std::string model = marked(setting.arrivals.json, setting.high_share, setting.service.json) + reservations(1);
    INFO(model);
    const Solved solved(model, {.tail_to = 1e-25});
    const thesis::Law<Wide>& total = setting.arrivals.law;
    const thesis::OneReservation<Wide> printed{thinned(total, setting.high_share), total, setting.service.law};
    const auto check_delays = [&](const auto& section, const Wide& pole) {
      check_pgf(solved, "delay.high", [&](const Wide& z) { return section.high_delay(z); });
      check_pgf(solved, "delay.low", [&](const Wide& z) { return section.low_delay(z); });
      CHECK(solved["delay.high.mean"] == near(section.mean_high_delay()));
      CHECK(solved["delay.low.mean"] == near(section.mean_low_delay()));
      CHECK(solved["delay.low.residue"] == near(section.low_residue(pole)));
    };
    const Wide pole = thesis::GiGi1<Wide>{total, setting.service.law}.pole(solved["delay.high.pole"]);
    check_delays(printed, pole);
    if (setting.service.json == geometric(1.5, 1)) check_delays(thesis::GeometricReservation<Wide>{printed}, pole);
    CHECK(solved["delay.high.residue"] == near(printed.high_residue(pole)));
    if (!setting.one_pole_tail) continue;
    check_far_tail(solved, "delay.high", pole, printed.high_residue(pole));
    check_far_tail(solved, "delay.low", pole, printed.low_residue(pole));
  }
}

namespace {

struct PolicySetting {
  double rate;
  int count;
  int timer;
};

template <class Section>
void check_policy(const Solved& solved, const Section& printed, long double z) {
  CHECK(solved.pgf("phase.empty", z) == near(printed.empty_phase(z)));
  CHECK(solved.pgf("phase.accumulating", z) == near(printed.accumulating_phase(z)));
  CHECK(solved.pgf("phase.serving", z) == near(printed.serving_phase(z)));
  CHECK(solved.pgf("cycle", z) == near(printed.cycle(z)));
  CHECK(solved.pgf("delay.empty", z) == near(printed.empty_delay(z)));
  CHECK(solved.pgf("delay.accumulating", z) == near(printed.accumulating_delay(z)));
  CHECK(solved.pgf("delay.serving", z) == near(printed.serving_delay(z)));
  CHECK(solved.pgf("delay", z) == near(printed.delay(z)));
  CHECK(solved["policy.p_n_reached"] == near(printed.omega()));
  CHECK(solved["cycle.mean"] == near(printed.mean_cycle()));
}

}  // namespace

TEST_CASE("the NT-policy with one-slot service agrees with section 7.4") {
  for (const PolicySetting& setting : {PolicySetting{0.4, 4, 7}, {0.4, 41, 100}, {0.9, 2, 2}, {1e-3, 5, 30}}) {
    const std::string model = one_class(bernoulli(setting.rate), "1") + policy(setting.count, setting.timer);
    INFO(model);
    const Solved solved(model);
    const thesis::OneSlotPolicy<long double> printed(setting.rate, setting.count, setting.timer);
    for (const long double z : {0.5L, 0.97L}) check_policy(solved, printed, z);
  }
}

TEST_CASE("the NT-policy with general service agrees with section 7.5") {
  const NamedLaw<long double> fig_7_16 = geometric_service<long double>();
  const std::vector<std::pair<PolicySetting, NamedLaw<long double>>> cases{
      {{0.3, 400, 1000}, fig_7_16},
      {{0.4, 400, 1000}, two_slots_on_line<long double>(1)},
      {{0.66, 41, 100}, fig_7_16},
      {{1e-4 / 1.5, 4, 100}, fig_7_16},
      {{0.3, 4, 7}, two_slots_on_line<long double>(0.75)}};
  for (const auto& both : cases) {
    const PolicySetting& setting = both.first;
    const std::string model =
        one_class(bernoulli(setting.rate), both.second.json) + policy(setting.count, setting.timer);
    INFO(model);
    const Solved solved(model, {.work_limit = 1e9});
    const thesis::GeneralPolicy<long double> printed({setting.rate, setting.count, setting.timer}, both.second.law);
    for (const long double z : {0.95L, 0.998L}) {
      check_policy(solved, printed, z);
      CHECK(solved.pgf("content", z) == near(printed.content(z)));
    }
    CHECK(solved["phase.accumulating.mean"] == near(printed.mean_accumulating_phase()));
    CHECK(solved["phase.serving.mean"] == near(printed.mean_serving_phase()));
    CHECK(solved["phase.accumulating.probability"] == near(printed.by_phase(0, 1, 0)));
    CHECK(solved["content.mean"] == within(1e-9, setting.rate * solved["delay.mean"]));
  }
}

}  // namespace slotq::testing::iid
