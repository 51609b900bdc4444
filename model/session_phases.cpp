#include "model/session_phases.hpp"

#include <cmath>
#include "model/limits.hpp"

namespace slotq {
namespace {

// A discrete phase-type law that may also take the value 0.
struct CountPhases {
  double zero = 1;
  SessionPhases above{};
};

// Appends the phases of `more`, which no phase so far leads to. Returns the position of the first.
std::size_t append_phases(SessionPhases& phases, const SessionPhases& more, double weight) {
  const std::size_t first = phases.size();
  for (std::size_t i = 0; i < more.size(); ++i) {
    phases.beta.push_back(weight * more.beta[i]);
    phases.exit.push_back(more.exit[i]);
    std::vector<double>& row = phases.s.emplace_back(first);
    row.insert(row.end(), more.s[i].begin(), more.s[i].end());
  }
  for (std::vector<double>& row : phases.s) row.resize(phases.size());
  return first;
}

// The law of the sum of two independent counts.
CountPhases sum_of_counts(CountPhases first, const CountPhases& second) {
  SessionPhases& phases = first.above;
  const std::size_t offset = append_phases(phases, second.above, first.zero);
  for (std::size_t i = 0; i < offset; ++i) {
    for (std::size_t j = 0; j < second.above.size(); ++j)
      phases.s[i][offset + j] = phases.exit[i] * second.above.beta[j];
    phases.exit[i] *= second.zero;
  }
  first.zero *= second.zero;
  return first;
}

// The geometric law on 0, 1, ... with this mean.
CountPhases geometric_count(double mean) {
  const double more = mean / (1 + mean);
  const double stop = 1 / (1 + mean);
  return {.zero = stop, .above = {.beta = {more}, .s = {{more}}, .exit = {stop}}};
}

// Phase n - 1 stands for "the count is at least n", and is left for good with the law's hazard rate at n.
std::optional<CountPhases> count_by_hazards(const Distribution& law) {
  constexpr double negligible_tail = 1e-24;  // twelve decades below the default depth of a listed tail
  const std::int64_t last = law.upper_quantile(negligible_tail);
  if (last > static_cast<std::int64_t>(limits::discrete_phases)) return std::nullopt;
  const std::vector<double> zeros(last);
  CountPhases count{.zero = law.pmf(0), .above = {.beta = zeros, .s = Matrix(last, zeros), .exit = zeros}};
  if (last == 0) return count;
  count.above.beta[0] = law.tail(0);
  for (std::int64_t n = 1; n < last; ++n) {
    count.above.s[n - 1][n] = law.tail(n) / law.tail(n - 1);
    count.above.exit[n - 1] = law.pmf(n) / law.tail(n - 1);
  }
  count.above.exit.back() = 1;
  return count;
}

std::optional<CountPhases> count_phases(const Distribution& law);

// For the families that have fewer phases than values. The shift is left out.
std::optional<CountPhases> family_phases(const Distribution::Law& family) {
  if (const auto* geometric = std::get_if<law::Geometric>(&family)) return geometric_count(geometric->mean);
  if (const auto* given = std::get_if<PhaseType>(&family))
    return CountPhases{.zero = 0, .above = {given->beta(), given->s(), given->exit()}};
  CountPhases count;
  if (const auto* pascal = std::get_if<law::NegativeBinomial>(&family)) {
    if (pascal->r != std::floor(pascal->r) || pascal->r > limits::discrete_phases) return std::nullopt;
    for (int i = 0; i < pascal->r; ++i) count = sum_of_counts(count, geometric_count(pascal->mean / pascal->r));
    return count;
  }
  const auto* mixture = std::get_if<law::Mixture>(&family);
  if (mixture == nullptr) return std::nullopt;
  count.zero = 0;
  for (std::size_t i = 0; i < mixture->of.size(); ++i) {
    const std::optional<CountPhases> part = count_phases(mixture->of[i]);
    if (!part || count.above.size() + part->above.size() > limits::discrete_phases) return std::nullopt;
    count.zero += mixture->weights[i] * part->zero;
    append_phases(count.above, part->above, mixture->weights[i]);
  }
  return count;
}

// Each unit of the shift adds a phase, except that a geometric count plus 1 is still geometric.
std::optional<CountPhases> shifted_family_phases(const Distribution& law) {
  std::optional<CountPhases> count = family_phases(law.law());
  std::int64_t shift = law.shift();
  if (!count || shift < 0) return std::nullopt;
  if (shift > 0 && std::holds_alternative<law::Geometric>(law.law())) {
    count->zero = 0;
    count->above.beta = {1};
    --shift;
  }
  const std::optional<CountPhases> constant = count_by_hazards(Distribution::constant(shift));
  if (!constant || constant->above.size() + count->above.size() > limits::discrete_phases) return std::nullopt;
  return sum_of_counts(*constant, *count);
}

std::optional<CountPhases> count_phases(const Distribution& law) {
  const std::optional<CountPhases> by_family = shifted_family_phases(law);
  if (by_family && !law.max()) return by_family;
  const std::optional<CountPhases> by_hazards = count_by_hazards(law);
  return by_family && (!by_hazards || by_family->above.size() < by_hazards->above.size()) ? by_family : by_hazards;
}

}  // namespace

std::optional<SessionPhases> session_phases(const TokenGate& gate) {
  if (!gate.requests) return SessionPhases{.beta = {1}, .s = {{gate.theta}}, .exit = {1 - gate.theta}};
  const std::optional<CountPhases> count = count_phases(*gate.requests);
  return count ? std::optional(count->above) : std::nullopt;
}

}  // namespace slotq
