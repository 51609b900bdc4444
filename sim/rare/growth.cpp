#include "sim/rare/growth.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {
namespace {

double pgf_at(const IidArrivals& a, const ByClass& z) { return a.count.pgf(z[0]); }

double pgf_at(const MarkedArrivals& a, const ByClass& z) {
  return a.total.pgf((1 - a.high_share) * z[0] + a.high_share * z[1]);
}

double pgf_at(const IndependentArrivals& a, const ByClass& z) { return a.low.pgf(z[0]) * a.high.pgf(z[1]); }

double pgf_at(const JointArrivals& a, const ByClass& z) {
  double sum = 0;
  for (std::size_t high = 0; high < a.pmf.size(); ++high)
    for (std::size_t low = 0; low < a.pmf[high].size(); ++low)
      if (a.pmf[high][low] > 0) sum += a.pmf[high][low] * std::pow(z[1], high) * std::pow(z[0], low);
  return sum;
}

double pgf_at(const SessionArrivals& a, const ByClass& z) {
  double product = 1;
  for (const SessionKind& kind : a.kinds) {
    double value = z[kind.packet_class];
    for (const Distribution* law : {&kind.rate, &kind.length, &kind.starts})
      value = std::isfinite(value) ? law->pgf(value) : value;
    product *= value;
  }
  return product;
}

// The growth a slot of log E[exp(theta work)].
double work_growth(const SlottedQueue& queue, double theta, bool high_only) {
  const ByClass all = packet_factors(queue, theta, false);
  if (!(all[0] + all[1] < 1e150)) return INFINITY;
  return std::log(arrival_pgf(queue.arrivals, {high_only ? 1 : all[0], all[1]}));
}

}  // namespace

const Coverage& rare_coverage() {
  static const Coverage known("--rare", {{independent_slots, two_classes, session_arrivals, fifo_discipline,
                                          priority_discipline, reservation_discipline, service_by_class, bernoulli_line,
                                          markov_line, threshold_policy, finite_capacity, arrivals_first_admission}});
  return known;
}

std::string rare_obstacle(const Model& model) {
  if (!rare_coverage().covers(model.features())) return "it " + rare_coverage().objection(model.features());
  if (arrival_rate(model.slotted()->arrivals) == 0) return "nothing arrives";
  // A pgf that diverges just above 1 has no exponential moment.
  if (!std::isfinite(work_growth(*model.slotted(), 1e-14, false)))
    return "an input has a power-law tail, so no exponential rate governs the queue";
  if (is_saturated(model.load)) return "the load is 1 or more, so a full queue is not rare";
  return "";
}

double arrival_pgf(const SlottedArrivals& arrivals, const ByClass& z) {
  return visit_among<PaperArrivals>([&](const auto& part) { return pgf_at(part, z); }, arrivals);
}

ByClass packet_factors(const SlottedQueue& queue, double theta, bool high_only) {
  return {high_only ? 1 : queue.service.of(low_class).pgf(std::exp(theta)),
          queue.service.of(high_class).pgf(std::exp(theta))};
}

// The power method, made lazy so that it also settles for a periodic line.
Drain line_drain(const Line& line, double theta) {
  if (line.always_accessible()) return {theta, std::vector<double>(line.states(), 1)};
  std::vector<double> vector(line.states(), 1);
  std::vector<double> next(line.states());
  double root = 1;
  const std::size_t steps = std::clamp<std::size_t>(2'000'000 / (line.states() * line.states()), 10, 20'000);
  for (std::size_t step = 0; step < steps; ++step) {
    for (std::size_t i = 0; i < next.size(); ++i) {
      next[i] = 0;
      for (std::size_t j = 0; j < next.size(); ++j) next[i] += line.transitions[i][j] * vector[j];
      next[i] *= 1 - line.access[i] + line.access[i] * std::exp(-theta);
    }
    root = *std::max_element(next.begin(), next.end());
    for (std::size_t i = 0; i < next.size(); ++i) next[i] = vector[i] + next[i] / root;
    const double largest = *std::max_element(next.begin(), next.end());
    double change = 0;
    for (std::size_t i = 0; i < next.size(); ++i) {
      change = std::max(change, std::abs(next[i] / largest / vector[i] - 1));
      vector[i] = std::max(next[i] / largest, 1e-100);
    }
    if (change < 1e-12) break;
  }
  return {-std::log(root), vector};
}

double work_exponent(const SlottedQueue& queue, bool high_only, double depth) {
  return largest_where(0, steepest_tilt, [&](double theta) {
    return work_growth(queue, theta, high_only) <= line_drain(queue.line, theta).rate &&
           std::isfinite(work_growth(queue, theta * (1 + 1 / depth), high_only));
  });
}

double overtaken_decay(const SlottedQueue& queue, double theta) {
  return line_drain(queue.line, theta).rate - work_growth(queue, theta, true);
}

double overtaken_exponent(const SlottedQueue& queue, double most) {
  return largest_where(0, most, [&](double theta) {
    return overtaken_decay(queue, theta) > overtaken_decay(queue, theta * (1 - 1e-4));
  });
}

}  // namespace slotq::sim
