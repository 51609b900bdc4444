#include "analytic/sessions/ranks.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::sessions {
namespace {

// Each node of the rule costs a pass of the recursion, and this many packets take about 200 nodes.
constexpr double most_resolved_packets = 5000;

// A number of packets that the slot of a tagged packet exceeds with at most about this probability. The light sources
// get Chernoff's bound, from log E[z^packets] <= the sum of E[L] (B(P(z)) - 1).
double slot_packet_quantile(const Traffic& traffic, double probability) {
  double heavy = 0;
  double own = 0;
  std::vector<const Source*> light;
  for (const Source& source : traffic.sources) {
    const auto rate = static_cast<double>(source.rate.upper_quantile(probability));
    own = std::max(own, rate);
    if (source.starts.power_law_exponent() || source.rate.power_law_exponent())
      heavy += rate + source.rate.mean() * static_cast<double>(source.starts.upper_quantile(probability));
    else
      light.push_back(&source);
  }
  double least = HUGE_VAL;
  // Any z gives a bound, so the best on a geometric grid of log z will do. This one runs down to about 1e-5.
  constexpr double largest_log_z = 4;
  constexpr double grid_ratio = 0.8;
  constexpr int grid_points = 60;
  for (int step = 0; step < grid_points; ++step) {
    const double log_z = largest_log_z * std::pow(grid_ratio, step);
    double log_pgf = 0;
    for (const Source* source : light) {
      const double rate = source->rate.pgf(std::exp(log_z));
      log_pgf += std::isinf(rate) ? rate : source->length.mean() * (source->starts.pgf(rate) - 1);
    }
    least = std::min(least, (log_pgf - std::log(probability)) / log_z);
  }
  return least + heavy + own;
}

}  // namespace

// With m packets the integrand is a polynomial of degree m. Then m / 2 nodes are exact, and n nodes err by about
// exp(-4 n^2 / m).
RankRule rank_rule(const Traffic& traffic) {
  // The probability of a slot that is too full for the rule. It is raised until the rule is affordable.
  constexpr double wanted_miss = 1e-13;
  constexpr double largest_miss = 1e-3;
  constexpr double degree_per_root = 5.4;  // gives n = 2.7 sqrt(m), and so an error of about 2e-13
  RankRule rule{.nodes = {}, .packets = slot_packet_quantile(traffic, wanted_miss), .miss = wanted_miss};
  while (rule.packets > most_resolved_packets) {
    rule.miss *= 10;
    if (rule.miss > largest_miss) throw OutOfReach("a slot can hold too many packets to integrate over their order");
    rule.packets = slot_packet_quantile(traffic, rule.miss);
  }
  rule.nodes = gauss_rule(
      static_cast<std::size_t>(std::ceil(std::min(rule.packets, degree_per_root * std::sqrt(rule.packets)))));
  return rule;
}

// The highest of k ranks has density k y^(k-1).
HighestRank highest_rank(const Distribution& rate, double y) {
  const std::int64_t least = rate.min();
  // The terms end where the rate's tail, or the power of y, is far below rounding.
  constexpr double negligible_tail = 1e-30;
  constexpr double log_depth = 80;
  const auto last =
      std::min(rate.upper_quantile(negligible_tail), least + static_cast<std::int64_t>(log_depth / (1 - y)));
  std::vector<double> terms;
  double total = 0;
  for (std::int64_t k = least; k <= last; ++k) {
    terms.push_back(rate.pmf(k) * static_cast<double>(k) * std::pow(y, static_cast<double>(k - least)));
    total += terms.back();
  }
  if (total == 0) return {0, Distribution::constant(0)};
  for (double& term : terms) term /= total;
  return {total * std::pow(y, static_cast<double>(least - 1)), Distribution(law::Table{terms}, least - 1)};
}

}  // namespace slotq::analytic::sessions
