#include "sim/rare/growth.hpp"

#include <cmath>

#include "sim/rare/bisection.hpp"
#include "sim/rare/perron.hpp"
#include "sim/rare/sources.hpp"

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

// The growth of all the arrivals, given a function for that of one source.
template <class OfSource>
double growth_by(const SlottedArrivals& arrivals, const ByClass& z, const OfSource& of_source) {
  std::optional<double> sum;
  for_each_source(arrivals, [&](const auto& part, PacketClass packet_class) {
    sum = sum.value_or(0) + of_source(part, z[low_or_high(packet_class)]);
  });
  if (sum) return *sum;
  return std::log(visit_among<PaperArrivals>([&](const auto& part) { return pgf_at(part, z); }, arrivals));
}

}  // namespace

double arrival_growth(const SlottedArrivals& arrivals, const ByClass& z) {
  return growth_by(arrivals, z, [](const auto& part, double own) { return source_growth(part, own); });
}

ByClass packet_factors(const SlottedQueue& queue, double theta, bool high_only) {
  return {high_only ? 1 : queue.service.of(low_class).pgf(std::exp(theta)),
          queue.service.of(high_class).pgf(std::exp(theta))};
}

double work_growth(const SlottedQueue& queue, double theta, bool high_only) {
  constexpr double largest_factor = 1e150;  // its square is still a double
  const ByClass all = packet_factors(queue, theta, false);
  if (!(all[0] + all[1] < largest_factor)) return INFINITY;
  return arrival_growth(queue.arrivals, {high_only ? 1 : all[0], all[1]});
}

Drain drain_of(const SlottedQueue& queue, double theta) {
  const Line& line = queue.line;
  const double line_theta = theta * static_cast<double>(queue.servers.count);
  const std::vector<double> ones(line.states(), 1);
  if (line.always_accessible()) return {line_theta, ones};
  const double z = std::exp(-line_theta);
  std::vector<double> factors;
  for (std::size_t state = 0; state < line.states(); ++state)
    factors.push_back(line.work.empty() ? 1 - line.access[state] + line.access[state] * z : line.work[state].pgf(z));
  const Perron perron = perron_of(line.transitions, factors, ones);
  return {-std::log(perron.root), perron.vector};
}

double work_exponent(const SlottedQueue& queue, bool high_only, double depth) {
  return largest_where(0, steepest_tilt, [&](double theta) {
    const double drain = drain_of(queue, theta).rate;  // infinite if a fast line's factors underflow
    return std::isfinite(drain) && work_growth(queue, theta, high_only) <= drain &&
           std::isfinite(work_growth(queue, theta * (1 + 1 / depth), high_only));
  });
}

std::optional<double> cell_scale_exponent(const SlottedQueue& queue, double theta, double depth) {
  const std::vector<double> line_states = stationary_vector(queue.line.transitions);
  const auto frozen_excess = [&](double x) {
    const ByClass z = packet_factors(queue, x, false);
    double sum = growth_by(queue.arrivals, z, [](const auto& part, double own) { return frozen_growth(part, own); });
    const double unit = std::exp(-x * static_cast<double>(queue.servers.count));
    for (std::size_t state = 0; state < line_states.size(); ++state)
      sum += share_of_mean(line_states[state], std::log(queue.line.units(state).pgf(unit)));
    return sum;
  };
  const auto is_finite = [&](double x) {
    return std::isfinite(work_growth(queue, x, false)) && std::isfinite(frozen_excess(x));
  };
  const double frozen = largest_where(
      0, steepest_tilt, [&](double x) { return is_finite(x * (1 + 1 / depth)) && frozen_excess(x) <= 0; });
  // If no queue can build up in the usual states there is no root, and the search ends only where the numbers overflow.
  constexpr double steepest_drain = 300;
  if (frozen > steepest_useful_tilt || frozen * queue.mean_speed() > steepest_drain ||
      frozen <= clearly_steeper * theta)
    return std::nullopt;
  return frozen;
}

double overtaken_decay(const SlottedQueue& queue, double theta) {
  return drain_of(queue, theta).rate - work_growth(queue, theta, true);
}

double overtaken_exponent(const SlottedQueue& queue, double most) {
  constexpr double relative_step = 1e-4;  // of the difference that tells whether the decay still rises
  return largest_where(0, most, [&](double theta) {
    return overtaken_decay(queue, theta) > overtaken_decay(queue, theta * (1 - relative_step));
  });
}

}  // namespace slotq::sim
