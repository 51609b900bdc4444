// The effective bandwidth equation. In a long queue the arrivals and the service evolve independently. So the tail's
// dominant pole is the z at which the growth of E[z^arrivals] per slot exactly offsets the decay of E[z^-departures].
// Both rates are Perron roots.
#include "analytic/general/poles.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/chains.hpp"
#include "analytic/roots.hpp"

namespace slotq::analytic::general {
namespace {

// The Perron root of the matrix M with entries weight(i, j). It is 1/t for the largest t at which the sum of the powers
// of t M converges, which is found by bisection.
double perron_root(std::size_t order, const std::function<double(std::size_t, std::size_t)>& weight, Budget& budget) {
  constexpr double bisection_steps = 64;
  if (order == 1) return weight(0, 0);
  const auto size = static_cast<double>(order);
  budget.spend(bisection_steps * (10 * price::small_block + price::vector_term * size * size * size));
  Mat matrix(order, order);
  for (Index i = 0; i < matrix.rows(); ++i)
    for (Index j = 0; j < matrix.cols(); ++j) matrix(i, j) = weight(i, j);
  if (!matrix.allFinite()) return HUGE_VAL;
  const double above = 2 * matrix.rowwise().sum().maxCoeff();
  if (above == 0) return 0;
  matrix /= above;
  const Column sums = matrix.rowwise().sum();
  const std::optional<double> last =
      last_where([&](double t) { return visits_if_finite(t * matrix, 1 - t * sums.array()).has_value(); });
  return last ? above / *last : 0;
}

// The factor by which E[z^arrivals] grows from slot to slot; infinity where it diverges.
struct Growth {
  double z;
  Budget& budget;

  double operator()(const IidArrivals& part) const { return part.count.pgf(z); }
  double operator()(const MarkedArrivals& part) const { return part.total.pgf(z); }
  double operator()(const IndependentArrivals& part) const { return part.high.pgf(z) * part.low.pgf(z); }
  double operator()(const JointArrivals& part) const {
    double sum = 0;
    for (std::size_t high = 0; high < part.pmf.size(); ++high)
      for (std::size_t low = 0; low < part.pmf[high].size(); ++low)
        sum += share_of_mean(part.pmf[high][low], std::pow(z, static_cast<double>(high + low)));
    return sum;
  }
  double operator()(const SessionArrivals& part) const {
    double product = 1;
    for (const SessionKind& kind : part.kinds)
      if (kind.starts.max() != 0) product *= pgf_at(kind.starts, pgf_at(kind.length, kind.rate.pgf(z)));
    return product;
  }
  double operator()(const ModulatedArrivals& part) const {
    std::vector<double> pgfs;
    for (const Distribution& count : part.counts) pgfs.push_back(count.pgf(z));
    const auto weight = [&](std::size_t i, std::size_t j) {
      return part.stationary[i] == 0 ? 0 : share_of_mean(part.transitions[i][j], pgfs[i]);
    };
    return std::pow(perron_root(pgfs.size(), weight, budget), static_cast<double>(part.copies));
  }
  double operator()(const DbmapArrivals& part) const {
    const auto weight = [&](std::size_t i, std::size_t j) {
      double sum = 0;
      for (auto matrix = part.d.rbegin(); matrix != part.d.rend(); ++matrix) sum = sum * z + (*matrix)[i][j];
      return part.stationary[i] == 0 ? 0 : sum;
    };
    return perron_root(part.stationary.size(), weight, budget);
  }
  // The growth g has E[g^-gap] E[z^batch] = 1.
  double operator()(const RenewalArrivals& part) const {
    if (z == 0) return 1 / part.gap.radius();
    const double batch = part.size.pgf(z);
    if (std::isinf(batch)) return HUGE_VAL;
    return last_where([&](double growth) { return part.gap.pgf(1 / growth) * batch >= 1; }).value_or(HUGE_VAL);
  }
  double operator()(const ClassArrivals& part) const {
    double product = 1;
    for (const TrafficClass& traffic : part.classes) product *= std::visit(*this, traffic.arrivals);
    return product;
  }

  static double pgf_at(const Distribution& law, double x) { return std::isinf(x) ? x : law.pgf(x); }
};

double growth_of(const Queue& queue, double z, Budget& budget) {
  if (std::isinf(z)) return z;
  return visit_among<KnownArrivals>(Growth{z, budget}, queue.parts.arrivals);
}

// The factor by which E[y^-units] decays from slot to slot, for the units of service that the line gives.
double line_decay(const Line& line, double y, Budget& budget) {
  const std::vector<double> stationary = stationary_vector(line.transitions);
  std::vector<double> pgfs;
  for (std::size_t i = 0; i < line.states(); ++i) pgfs.push_back(stationary[i] == 0 ? 0 : line.units(i).pgf(1 / y));
  return perron_root(
      line.states(), [&](std::size_t i, std::size_t j) { return pgfs[i] * line.transitions[i][j]; }, budget);
}

// A long vacation or set-up brings a long queue and long delays too.
bool time_off_falls_faster(const std::optional<Policy>& policy, double growth) {
  const auto falls_faster = [&](const std::optional<PlacedLaw>& time) { return !time || time->law.radius() > growth; };
  return !policy || (falls_faster(policy->vacation) && falls_faster(policy->setup));
}

// Whether a packet may have to wait for later ones, with no limit in time.
bool waits_for_arrivals(const SlottedQueue& parts) {
  return parts.servers.batch_min > 1 || (parts.policy && !parts.policy->t && parts.policy->n > 1);
}

}  // namespace

// If a unit of work has the pgf argument y, then a batch has S(y), and a packet has z = S(y)^(1/b). A slot of the line
// serves c units.
Poles poles_of(const Queue& queue, Budget& budget) {
  // A root at which the product jumps by more than this from one double to the next is where a pgf ends or overflows.
  constexpr double largest_jump = 1e-6;
  const Servers& servers = queue.parts.servers;
  const Distribution& service = queue.common_service.value();
  const auto packet_weight = [&](double y) {
    return std::pow(service.pgf(y), 1 / static_cast<double>(servers.batch_max));
  };
  const auto slot_weight = [&](double y) { return std::pow(y, static_cast<double>(servers.count)); };
  const auto product = [&](double y) {
    const double growth = growth_of(queue, packet_weight(y), budget);
    return std::isinf(growth) || std::isinf(slot_weight(y))
               ? HUGE_VAL
               : growth * line_decay(queue.parts.line, slot_weight(y), budget);
  };
  // With arrivals that are never more than the service the product may stay at 1 or tend to it, up to rounding.
  constexpr double rounding = 1e-9;
  const std::optional<double> y = last_where([&](double weight) { return product(weight) < 1; });
  if (!y || *y == 1 || !(product(std::nextafter(*y, HUGE_VAL)) < 1 + largest_jump)) return {};
  if (!(product(std::sqrt(*y)) < 1 && product(*y * *y) > 1 + rounding)) return {};

  const double z = packet_weight(*y);
  const double growth = growth_of(queue, z, budget);
  if (!time_off_falls_faster(queue.parts.policy, growth)) return {};
  // Only with one server does a single long service hold up the queue, and so count in the root.
  const bool service_falls_faster = servers.count == 1 || slot_weight(*y) < service.radius();
  const bool gaps_fall_faster = !waits_for_arrivals(queue.parts) || growth_of(queue, 0, budget) * growth < 1;
  Poles poles{.content = z, .work = y};
  if (queue.order == Order::fifo && service_falls_faster && gaps_fall_faster) poles.delay = growth;
  return poles;
}

}  // namespace slotq::analytic::general
