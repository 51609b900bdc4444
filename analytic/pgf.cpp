#include "analytic/pgf.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/underflow.hpp"

namespace slotq::analytic {
namespace {

// In multiply-adds: the fixed cost of an operation, and that of a step through the extended-precision moments.
constexpr double operation_cost = 400;
constexpr double moment_step_cost = 16;
// Likewise for a step of a first-order recurrence, which cannot be vectorized, and for the start of a dot product.
constexpr double recurrence_step_cost = 10;
constexpr double dot_overhead = 20;

bool has_rest(const Pgf& f) { return f.rest.c[0] > 0; }

// The moments of the part of head(F) G that lies past the head.
Taylor moments_past_head(const Band& f, const Pgf& g) {
  const std::size_t length = g.grid.length;
  const std::size_t begin = has_rest(g) ? f.first : std::max(f.first, length + 1 - g.head.end());
  if (begin >= f.end()) return {};
  g.grid.meter->spend(moment_step_cost * static_cast<double>(f.end() - begin));
  Taylor upper = g.from(length - begin);
  Taylor sum;
  for (std::size_t i = begin; i < f.end(); ++i) {
    if (const double weight = f.p[i - f.first]; weight > 0)
      for (std::size_t k = 0; k < Taylor::terms; ++k) sum.c[k] += weight * upper.c[k];
    upper.prepend(g.head[length - i - 1]);
  }
  return sum;
}

}  // namespace

// Chernoff's bound: with m successes expected, P(at most k) <= exp(-(m - k)^2 / 2m).
std::size_t Grid::trials_for(std::size_t successes, double p) const {
  if (p >= 1) return successes;
  const auto k = static_cast<double>(successes);
  const double depth = -std::log(std::max(floor, lowest_floor));
  constexpr double most_trials = 0x1p60;  // sums of a few such counts still fit a std::size_t
  return static_cast<std::size_t>(std::min(most_trials, (k + depth + std::sqrt(depth * (depth + 2 * k))) / p + 1));
}

Pgf Pgf::monomial(const Grid& grid, std::size_t power, double weight) { return of(grid, Band{power, {weight}}); }

Pgf Pgf::of(const Grid& grid, const Band& weights) {
  return Pgf{grid.with_length(std::max(grid.length, weights.end())), weights}.shortened(grid.length);
}

Taylor Pgf::from(std::size_t n) const {
  const std::size_t top = head.empty() ? n : std::max(n, head.end());
  const std::size_t bottom = std::min(top, std::max(n, head.first));
  grid.meter->spend(moment_step_cost / 2 * static_cast<double>(top - bottom));
  Taylor sum = top == grid.length ? rest : Taylor::z_to_the(grid.length - top) * rest;
  for (std::size_t i = top; i > bottom; --i) sum.prepend(head.p[i - 1 - head.first]);
  return bottom == n ? sum : Taylor::z_to_the(bottom - n) * sum;
}

std::vector<double> Pgf::tails(std::size_t count) const {
  grid.meter->allocate(static_cast<double>(count));
  std::vector<double> above(count);
  long double sum = rest.c[0] + head.sum(count);
  for (std::size_t n = count; n-- > 0;) {
    above[n] = static_cast<double>(sum);
    sum += head[n];
  }
  return above;
}

Pgf Pgf::shortened(std::size_t length) const {
  Pgf shorter{grid.with_length(length), head, from(length)};
  shorter.head.split_off(length);
  if (shorter.head.empty()) shorter.head.first = 0;
  return shorter;
}

Pgf Pgf::without_first(std::size_t n) const {
  Pgf upper{grid.with_length(grid.length - n), Band(head).split_off(n), rest};
  if (!upper.head.empty()) upper.head.first -= n;
  return upper;
}

Pgf Pgf::capped(std::size_t n) const {
  Pgf lower{grid, head};
  const double moved = lower.head.split_off(n + 1).sum() + static_cast<double>(rest.c[0]);
  if (moved > 0) lower.add(1, {grid, {n, {moved}}});
  return lower;
}

void Pgf::add(double factor, const Pgf& other) {
  grid.meter->spend(operation_cost / 4 + static_cast<double>(other.head.p.size()));
  if (!head.empty() && !other.head.empty()) {
    const std::size_t span = std::max(head.end(), other.head.end()) - std::min(head.first, other.head.first);
    if (span > 2 * head.p.size()) grid.meter->allocate(static_cast<double>(span));
  }
  head.add(factor, other.head);
  rest = rest + factor * other.rest;
}

// The weight at 0 does not count as mass here: when arrivals are rare, all that matters is the remainder. Small
// weights at the front are kept much longer than at the back, as a result lists them whatever their size.
void Pgf::trim() {
  if (head.empty()) return;
  const double scale = mass_above_zero();
  const double negligible = grid.floor * scale;
  if (rest.c[0] <= negligible && !std::isinf(rest.c[2])) {
    rest = {};
    head.trim_back(negligible);
  }
  head.trim_front(std::min(grid.floor, front_floor) * scale);
  if (head.empty()) head.first = 0;
}

PgfSource source_of(const Band& weights) {
  return [weights](const Grid& grid) { return Pgf::of(grid, weights); };
}

PgfSource without_first(const PgfSource& f, std::size_t n) {
  return [f, n](const Grid& grid) { return f(grid.with_length(grid.length + n)).without_first(n); };
}

Pgf operator+(Pgf f, const Pgf& g) {
  f.add(1, g);
  return f;
}

Pgf operator*(double factor, const Pgf& f) {
  Pgf scaled{f.grid};
  scaled.add(factor, f);
  return scaled;
}

Pgf operator*(const Pgf& f, const Pgf& g) {
  f.grid.meter->spend(operation_cost);
  Pgf product{f.grid, convolve(f.head, g.head, f.grid.length, *f.grid.meter), moments_past_head(f.head, g)};
  if (has_rest(f)) product.rest = product.rest + f.rest * g.moments();
  product.trim();
  return product;
}

Pgf normalized(const Pgf& f) { return (1 / f.mass()) * f; }

// The rounding in a law's mass would grow n-fold, so each square is scaled back to 1.
Pgf power(const Pgf& f, std::size_t n) {
  if (n <= 1) return n == 0 ? Pgf::one(f.grid) : f;
  const Pgf half = power(f, n / 2);
  const Pgf product = n % 2 == 0 ? half * half : half * half * f;
  constexpr double mass_rounding = 1e-13;  // a mass this near 1 is that of a law
  return std::abs(f.mass() - 1) < mass_rounding ? normalized(product) : product;
}

Pgf power_sum(const Pgf& f, const Pgf& g, std::size_t n) {
  if (n == 0) return {f.grid};
  if (n % 2 == 1) return power_sum(f, g, n - 1) * f + power(g, n - 1);
  return power_sum(f, g, n / 2) * (power(f, n / 2) + power(g, n / 2));
}

Pgf excess(const Pgf& f) {
  const std::size_t count = has_rest(f) ? f.grid.length : f.head.end();
  Pgf tails{f.grid, {0, f.tails(count)}, f.rest.excess()};
  tails.trim();
  return tails;
}

PgfSource excess(const PgfSource& f) {
  return [f](const Grid& grid) { return excess(f(grid)); };
}

PgfSource derivative(const PgfSource& f) {
  return [f](const Grid& grid) {
    if (grid.length == 0) return Pgf{grid, {}, f(grid).rest.derivative()};
    Pgf slope = f(grid.with_length(grid.length + 1));
    for (std::size_t i = 0; i < slope.head.p.size(); ++i) slope.head.p[i] *= static_cast<double>(slope.head.first + i);
    slope.rest = static_cast<long double>(grid.length + 1) * slope.rest + Taylor::z_to_the(1) * slope.rest.derivative();
    return slope.without_first(1);
  };
}

// This is the renewal equation W = 1 + F W, solved for one coefficient after another. The rest R of W is the part of
// head(W) F that lies past the head, plus F R.
Pgf geometric_sum(const Pgf& f, double deficit) {
  const Grid& grid = f.grid;
  const Taylor closure = geometric_sum(f.moments(), deficit);
  if (grid.length == 0) return {grid, {}, closure};

  const double pivot = deficit + f.mass_above_zero();  // 1 - F(0)
  const std::size_t reach = std::max<std::size_t>(f.head.end(), 1) - 1;
  std::vector<double> reversed(reach);
  for (std::size_t k = 1; k <= reach; ++k) reversed[reach - k] = f.head[k];

  // The checks for the end of the list and for its memory cost more than a step, so they are made only now and then.
  constexpr std::size_t steps_between_end_checks = 64;
  constexpr std::size_t steps_between_memory_checks = 0x100000;
  Pgf sum{grid, {0, {1 / pivot}}};
  std::vector<double>& w = sum.head.p;
  for (std::size_t n = 1; n < grid.length; ++n) {
    const std::size_t count = std::min(n, reach);
    grid.meter->spend(static_cast<double>(count) + dot_overhead);
    w.push_back(dot(w.data() + n - count, reversed.data() + reach - count, count) / pivot);
    if (n % steps_between_end_checks != 0) continue;
    if (n % steps_between_memory_checks == 0) grid.meter->allocate(static_cast<double>(n));
    // All later weight descends from the last `reach` coefficients.
    if (!has_rest(f) && n > reach && sum.head.sum(n + 1 - reach) <= grid.floor) return sum;
  }
  sum.rest = moments_past_head(sum.head, f) * closure;
  sum.trim();
  return sum;
}

Pgf plus_geometric(const Pgf& f, double p) {
  const Grid& grid = f.grid;
  const Taylor z = Taylor::z_to_the(1);
  const Taylor failures = geometric_sum((1.0L - p) * z, p);
  Pgf sum{grid, {}, f.rest * (p * z * failures)};
  if (f.head.empty()) return sum;

  const double negligible = grid.floor * f.mass() * p;
  const std::size_t end = std::min(grid.length, f.head.end() + grid.trials_for(1, p));
  grid.meter->allocate(static_cast<double>(end - f.head.first));
  grid.meter->spend(recurrence_step_cost * static_cast<double>(end - f.head.first));
  sum.head.first = f.head.first + 1;
  double weight = 0;
  for (std::size_t n = sum.head.first;; ++n) {
    weight = (p < 0.5 ? weight - p * weight : (1 - p) * weight) + p * f.head[n - 1];
    if (n == grid.length) sum.rest = sum.rest + weight * failures;
    if (n == grid.length || (n > f.head.end() && weight <= negligible)) break;
    sum.head.p.push_back(weight);
  }
  sum.trim();
  return sum;
}

Pgf divided_at(const Pgf& f, double gap) {
  constexpr double vanishing_exponent = 30;  // a^length is at most exp(-length gap), and exp(-30) is 1e-13
  Pgf quotient{f.grid};
  // On a grid too short for z^length to vanish at the root, the caller has seen to it that the rest is negligible.
  if (static_cast<double>(f.grid.length) * gap > vanishing_exponent || gap == 1)
    quotient.rest = divide_by_linear(f.rest, gap);
  if (f.head.empty()) return quotient;
  f.grid.meter->allocate(static_cast<double>(f.head.end()));
  f.grid.meter->spend(recurrence_step_cost * static_cast<double>(f.head.end()));
  quotient.head.p.resize(f.head.end() - 1);
  double sum = 0;
  for (std::size_t n = f.head.end() - 1; n > 0; --n) {
    sum = (sum - gap * sum) + f.head[n];
    quotient.head.p[n - 1] = sum;
  }
  quotient.trim();
  return quotient;
}

}  // namespace slotq::analytic
