#include "analytic/sessions/poles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analytic/roots.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::sessions {
namespace {

// (I - factor (P0 + P1 / z))^-1. Its existence tests the spectral radius without an eigenvalue.
std::optional<Mat> resolvent(const OutputLine& line, double factor, double z) {
  if (!std::isfinite(factor)) return std::nullopt;
  const Column kept = 1 - line.access.array() + line.access.array() / z;
  const Column leak =
      z < 2 ? Column((1 - factor) + factor * (z - 1) / z * line.access.array()) : Column(1 - factor * kept.array());
  return visits_if_finite(factor * kept.asDiagonal() * line.p, leak);
}

// The greatest common divisor of the values of a law, and that of their differences.
struct Lattice {
  std::int64_t values;
  std::int64_t differences;
};

Lattice lattice_of(const Distribution& law) {
  std::int64_t differences = 0;
  constexpr std::int64_t most_values = std::int64_t{1} << 20;  // bounds the time for a wide law
  const std::int64_t last = std::min(law.upper_quantile(lowest_floor), law.min() + most_values);
  for (std::int64_t n = law.min() + 1; n <= last && differences != 1; ++n)
    if (law.pmf(n) > 0) differences = std::gcd(differences, n - law.min());
  return {std::gcd(differences, law.min()), differences};
}

// A second pole lies on the circle of z* if some d > 1 divides every batch and the accesses on every cycle of the line.
bool pole_is_alone(const SessionQueue& queue) {
  std::int64_t divisor = 0;
  for (const Source& source : queue.traffic.sources) {
    const Lattice rate = lattice_of(source.rate);
    const std::int64_t slots = lattice_of(source.starts).values * lattice_of(source.length).values;
    divisor = std::gcd(divisor, std::gcd(rate.differences, slots * source.rate.min()));
  }
  const OutputLine& line = queue.line;
  std::vector<std::optional<std::int64_t>> accesses(line.states());  // on some path from the first state
  accesses.front() = 0;
  std::vector<std::pair<Index, std::int64_t>> open{{0, 0}};
  while (!open.empty()) {
    const auto [from, count] = open.back();
    open.pop_back();
    for (Index to = 0; to < line.states(); ++to)
      for (const int access : {0, 1}) {
        if ((access == 0 ? line.p0 : line.p1)(from, to) == 0) continue;
        std::optional<std::int64_t>& known = accesses[to];
        if (!known) {
          known = count + access;
          open.emplace_back(to, *known);
        }
        divisor = std::gcd(divisor, count + access - *known);
      }
  }
  return divisor == 1;
}

// The product over the ages of a_age(z) / a(z), which turns the residue of X into that of U.
std::optional<double> cut_factor(const Traffic& traffic, double z) {
  // The product ends once the active sessions are below rounding, and the ended ones make up the whole. The second test
  // is a difference, and so has fewer digits.
  constexpr double negligible_active = 1e-16;
  constexpr double negligible_unended = 1e-9;
  constexpr std::int64_t oldest_age = 1'000'000;  // bounds the time
  double log_product = 0;
  for (const Source& source : traffic.sources) {
    const double slot = slot_work_pgf(source, z);
    const double session = source.length.pgf(slot);
    const double uncut = source.starts.pgf(session);
    double ended = 0;
    for (std::int64_t age = 1;; ++age) {
      const double log_sent = static_cast<double>(age) * std::log(slot);
      const double lasts = source.length.tail(age);
      ended += std::exp(std::log(source.length.pmf(age)) + log_sent);
      const double active = std::exp(std::log(lasts) + log_sent);
      log_product += std::log(source.starts.pgf(ended + active) / uncut);
      if (active < negligible_active * session && session - ended < negligible_unended * session) break;
      if (lasts < lowest_floor || age > oldest_age) return std::nullopt;
    }
  }
  return std::exp(log_product);
}

// Near z*, the inverse of I - a(z) H(z), with H(z) = P0 + P1 / z, is dominated by the Perron vectors of H(z*). The
// delay's residue then follows from thesis (9.47) and (9.50), in which S(z) has the eigenvalue z* at z = a(z*).
void add_residues(const SessionQueue& queue, Poles& poles) {
  const OutputLine& line = queue.line;
  const double z = poles.work;
  const double a = poles.delay;
  // Inverse iteration finds those vectors. The shift is so near the eigenvalue that a few rounds suffice.
  constexpr double shift = 1e-14;
  constexpr int rounds = 6;
  const std::optional<Mat> inverse = resolvent(line, a * (1 - shift), z);
  const std::optional<double> cut = cut_factor(queue.traffic, z);
  if (!inverse || !cut) return;
  Row left = line.pi;
  Column right = Column::Ones(line.states());
  for (int round = 0; round < rounds; ++round) {
    left = left * *inverse;
    right = *inverse * right;
    left /= left.sum();
    right /= left.dot(right);
  }
  const double slope = queue.traffic.batch_pgf_derivative(z) / a - a * (left * line.p1).dot(right) / (z * z);
  const double content = -(1 - 1 / z) * a * (queue.empty * line.p1).dot(right) / slope * *cut;
  const double position = content * z * (1 - 1 / a) / ((z - 1) * queue.lambda);
  const double delay = position * left.dot(line.access) * a * a / (z * z);
  if (!std::isfinite(delay) || delay >= 0) return;
  poles.content_residue = content;
  poles.delay_residue = delay;
}

}  // namespace

std::optional<Poles> find_poles(const SessionQueue& queue) {
  const Traffic& traffic = queue.traffic;
  if (traffic.heavy_tailed()) return std::nullopt;
  const auto root = last_where([&](double z) { return resolvent(queue.line, traffic.batch_pgf(z), z).has_value(); });
  // If the content is bounded there is no root, and the search ends where a(z) overflows.
  constexpr double near_overflow = 1e250;
  if (!root || traffic.batch_pgf(*root) > near_overflow) return std::nullopt;
  // Near a singularity of a(z), evaluating it at the root is ill-conditioned. So a(z*) is computed from the line's side
  // of the equation.
  Poles poles{.work = *root,
              .delay = last_where([&](double a) { return resolvent(queue.line, a, *root).has_value(); }).value_or(0)};
  if (poles.delay == 0) return std::nullopt;
  // A residue has too few digits if the pole is very near 1, or if the two values of a(z*) differ.
  constexpr double least_gap_to_one = 1e-5;
  constexpr double agreement = 1e-11;
  const bool resolved =
      poles.work > 1 + least_gap_to_one && std::abs(traffic.batch_pgf(poles.work) / poles.delay - 1) < agreement;
  if (resolved && traffic.unit_service() && pole_is_alone(queue)) add_residues(queue, poles);
  return poles;
}

// Each slot of the tagged session multiplies the pgf of the work ahead by its own P(z) and by a(z).
Decay decay_of(const SessionQueue& queue, const Poles& poles, const Tag& tag) {
  const Source& source = queue.traffic.sources[tag.source];
  const auto converges = [&](double z) {
    return z <= poles.work && slot_work_pgf(source, z) * queue.traffic.batch_pgf(z) < source.length.radius();
  };
  if (tag.follows == Tag::Follows::packet || tag.length || converges(poles.work)) return {poles.delay, true};
  const double z = last_where(converges).value_or(poles.work);
  return {last_where([&](double a) { return resolvent(queue.line, a, z).has_value(); }).value_or(poles.delay),
          std::holds_alternative<law::Geometric>(source.length.law())};
}

}  // namespace slotq::analytic::sessions
