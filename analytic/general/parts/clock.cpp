#include "analytic/general/parts/clock.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/general/parts/counts.hpp"

namespace slotq::analytic::general {
namespace {

Clock clock_by_age(const Distribution& law, Budget& budget) {
  Clock clock(last_value(law, budget));
  double left = law.tail(0);
  for (int age = 0; age + 1 < std::ssize(clock); ++age) {
    const double later = law.tail(age + 1);
    if (later == 0) {  // by underflow
      clock.resize(age + 1);
      break;
    }
    clock[age] = {{{age + 1, later / left}}, law.pmf(age + 1) / left};
    left = later;
  }
  clock.back().ends = 1;
  return clock;
}

Clock delayed(const Clock& clock, std::int64_t ticks, Budget& budget) {
  if (ticks <= 0) return clock;
  Clock longer = clock_by_age(Distribution::constant(ticks), budget);
  const int start = append(longer, clock);
  longer[start - 1] = {{{start, 1}}, 0};
  return longer;
}

// Makes phase 0 tick as the given phases do, each with its chance.
void start_among(Clock& clock, const std::vector<Branch>& starts) {
  for (const Branch& start : starts) {
    clock[0].ends += start.p * clock[start.to].ends;
    for (const Branch& branch : clock[start.to].goes_on) clock[0].goes_on.push_back({branch.to, start.p * branch.p});
  }
}

Clock clock_of_phase_type(const PhaseType& law) {
  Clock phases;
  for (std::size_t i = 0; i < law.exit().size(); ++i) phases.push_back({branches_of(law.s()[i]), law.exit()[i]});
  std::vector<Branch> starts = branches_of(law.beta());
  if (starts.size() == 1 && starts.front().to == 0) return phases;
  Clock clock(1);
  const int first = append(clock, phases);
  for (Branch& start : starts) start.to += first;
  start_among(clock, starts);
  return clock;
}

Clock clock_of_mixture(const Distribution& law, const law::Mixture& mixture, Budget& budget) {
  Clock clock(1);
  std::vector<Branch> starts;
  for (std::size_t i = 0; i < mixture.of.size(); ++i) {
    const Distribution part(mixture.of[i].law(), mixture.of[i].shift() + law.shift());
    const double chance = mixture.weights[i] * part.tail(0) / law.tail(0);
    if (chance > 0) starts.push_back({append(clock, clock_of(part, budget)), chance});
  }
  start_among(clock, starts);
  return clock;
}

}  // namespace

std::vector<Branch> branches_of(const std::vector<double>& row) {
  std::vector<Branch> branches;
  for (int to = 0; to < std::ssize(row); ++to)
    if (row[to] > 0) branches.push_back({to, row[to]});
  return branches;
}

Clock clock_of(const Distribution& law, Budget& budget) {
  if (const auto* geometric = std::get_if<law::Geometric>(&law.law())) {
    const double mean = geometric->mean;
    return delayed({{{{0, mean / (1 + mean)}}, 1 / (1 + mean)}}, law.shift() - 1, budget);
  }
  if (const auto* phase_type = std::get_if<PhaseType>(&law.law()))
    return delayed(clock_of_phase_type(*phase_type), law.shift(), budget);
  if (const auto* mixture = std::get_if<law::Mixture>(&law.law()); mixture != nullptr && std::isfinite(law.radius()))
    return clock_of_mixture(law, *mixture, budget);
  return clock_by_age(law, budget);
}

int append(Clock& clock, const Clock& other) {
  const auto first = static_cast<int>(clock.size());
  for (Tick tick : other) {
    for (Branch& branch : tick.goes_on) branch.to += first;
    clock.push_back(std::move(tick));
  }
  return first;
}

}  // namespace slotq::analytic::general
