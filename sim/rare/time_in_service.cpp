#include "sim/rare/time_in_service.hpp"

#include <algorithm>
#include <numeric>

#include "model/limits.hpp"
#include "model/stop.hpp"
#include "sim/rare/scope.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {
namespace {

// The tables end where the tail is this far below the least probability wanted. What is left counts as one slot more.
constexpr double neglected_share = 1e-9;
constexpr double most_table_products = 4e9;  // a few seconds

[[noreturn]] void refuse_long_service() {
  throw RareObstacle("with several servers it lists the law of the time in service, and that is too long here");
}

// By the line's state in the slot before the first, P(the service takes more than t slots) for t = 0, 1, ... until
// that is below `least`. The recursion is over the first slot, and only adds positive terms.
Matrix tails_on_line(const std::vector<double>& service_pmf, const Line& line, double least) {
  constexpr double flushed = 1e-250;  // smaller chances become 0, since subnormal numbers are slow
  const std::size_t states = line.states();
  const auto products_a_slot = static_cast<double>(service_pmf.size() * states * (states + 2));
  Matrix unfinished(service_pmf.size(), std::vector<double>(states, 1));  // by the units needed, and the state
  unfinished[0].assign(states, 0);
  Matrix tails(states, {1.0});
  std::vector<double> after_move(states);
  for (double largest = 1; largest > least;) {
    throw_if_stopped();
    const std::size_t slots = tails.front().size();
    if (slots > limits::listed_values || products_a_slot * static_cast<double>(slots) > most_table_products)
      refuse_long_service();
    for (std::vector<double>& tail : tails) tail.push_back(0);
    for (std::size_t units = service_pmf.size() - 1; units > 0; --units) {
      for (std::size_t j = 0; j < states; ++j)
        after_move[j] = (1 - line.access[j]) * unfinished[units][j] + line.access[j] * unfinished[units - 1][j];
      for (std::size_t i = 0; i < states; ++i) {
        const double chance =
            std::inner_product(after_move.begin(), after_move.end(), line.transitions[i].begin(), 0.0);
        unfinished[units][i] = chance > flushed ? chance : 0;
        tails[i].back() += service_pmf[units] * unfinished[units][i];
      }
    }
    largest = 0;
    for (const std::vector<double>& tail : tails) largest = std::max(largest, tail.back());
  }
  return tails;
}

}  // namespace

TimeInService::TimeInService(const Distribution& service, const Line& line, double probability) {
  const double least = probability * neglected_share;
  const std::int64_t longest = service.upper_quantile(least);
  if (static_cast<std::size_t>(longest) > limits::listed_values) refuse_long_service();
  std::vector<double> listed;
  for (std::int64_t units = 0; units <= longest; ++units)
    listed.push_back(line.always_accessible() ? service.tail(units) : service.pmf(units));
  for (const std::vector<double>& tail : line.always_accessible() ? Matrix{listed} : tails_on_line(listed, line, least))
    by_state_.push_back(proposal_for(tail));
}

TimeInService::Proposal TimeInService::proposal_for(const std::vector<double>& tail) {
  std::vector<double> pmf(tail.size() + 1);
  std::vector<double> hazard(pmf.size());
  for (std::size_t slots = 1; slots < pmf.size() && tail[slots - 1] > 0; ++slots) {
    pmf[slots] = std::max(0.0, tail[slots - 1] - (slots < tail.size() ? tail[slots] : 0));
    hazard[slots] = pmf[slots] / tail[slots - 1];
  }
  std::vector<double> chances = normalised(hazard);
  std::vector<double> weights(pmf.size());
  for (std::size_t slots = 1; slots < pmf.size(); ++slots) {
    chances[slots] = (chances[slots] + pmf[slots]) / 2;
    if (pmf[slots] > 0) weights[slots] = pmf[slots] / chances[slots];
  }
  return {Sampler(Distribution(law::Table{chances})), weights};
}

}  // namespace slotq::sim
