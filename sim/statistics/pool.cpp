#include "sim/statistics/pool.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "model/model.hpp"

namespace slotq::sim {
namespace {

Denominators single(double n) { return {.sum = n, .squares = n * n, .count = n > 0 ? 1.0 : 0.0}; }

Denominators joined(const Denominators& a, const Denominators& b) {
  return {.sum = a.sum + b.sum, .squares = a.squares + b.squares, .count = a.count + b.count};
}

// Adds one side's residuals to `total`, moved from that side's estimate to the common one.
void add_residuals(Numerators& total, const Numerators& x, const Denominators& n, double estimate) {
  const double step = n.sum == 0 ? 0 : estimate - x.sum / n.sum;
  total.residual_squares += x.residual_squares - 2 * step * x.residual_by_n + step * step * n.squares;
  total.residual_by_n += x.residual_by_n - step * n.squares;
}

Numerators joined(const Numerators& a, const Denominators& a_n, const Numerators& b, const Denominators& b_n) {
  Numerators total{.sum = a.sum + b.sum, .hits = a.hits + b.hits};
  const double estimate = a_n.sum + b_n.sum == 0 ? 0 : total.sum / (a_n.sum + b_n.sum);
  add_residuals(total, a, a_n, estimate);
  add_residuals(total, b, b_n, estimate);
  return total;
}

// Adds one side's products to `total`, whose mean lies d above that side's: s1 becomes s1 - d n, and s2 becomes
// s2 - 2 d s1 + d^2 n.
void add_products(PooledQuantity& total, const PooledQuantity& q) {
  const double d = total.all.mean - q.all.mean;
  const double n_n = q.n.squares;
  const double n_s2 = q.n_s2 - 2 * d * q.n_s1 + d * d * n_n;
  const double old_s1_s2 = q.s1_s2 - 2 * d * q.s1_s1 + d * d * q.n_s1;
  const double old_s2_s2 = q.s2_s2 - 2 * d * q.s1_s2 + d * d * q.n_s2;
  total.n_s1 += q.n_s1 - d * n_n;
  total.n_s2 += n_s2;
  total.s1_s1 += q.s1_s1 - 2 * d * q.n_s1 + d * d * n_n;
  total.s1_s2 += old_s1_s2 - d * n_s2;
  total.s2_s2 += old_s2_s2 - 2 * d * old_s1_s2 + d * d * n_s2;
}

PooledQuantity joined(const PooledQuantity& a, const PooledQuantity& b) {
  if (a.n.sum == 0) return b;
  if (b.n.sum == 0) return a;
  PooledQuantity total{.n = joined(a.n, b.n), .all = a.all};
  total.all += b.all;
  add_products(total, a);
  add_products(total, b);
  // If one side has no bin for a value, its tail there is that of its previous bin, or 0 beyond its last bin.
  const auto tail_at = [](const PooledQuantity& side, std::int64_t value, std::size_t& bin) {
    if (value >= static_cast<std::int64_t>(side.all.width())) return Numerators{};
    if (bin + 1 < side.tail.size() && side.all.value_of_bin(bin + 1) <= value) ++bin;
    return side.tail[bin];
  };
  total.tail.reserve(total.all.bins.size());
  for (std::size_t i = 0, in_a = 0, in_b = 0; i < total.all.bins.size(); ++i) {
    const std::int64_t value = total.all.value_of_bin(i);
    total.tail.push_back(joined(tail_at(a, value, in_a), a.n, tail_at(b, value, in_b), b.n));
  }
  return total;
}

PooledQuantity single(Sample sample) {
  const Denominators n = single(sample.weight);
  PooledQuantity q{.n = n, .all = std::move(sample)};
  q.n_s2 = q.all.weight * q.all.m2;
  q.s2_s2 = q.all.m2 * q.all.m2;
  q.tail.resize(q.all.bins.size());
  double past = q.all.beyond;
  for (std::size_t i = q.tail.size(); i-- > 0; past += q.all.bins[i])
    q.tail[i] = {.sum = past, .hits = past > 0 ? 1.0 : 0.0};
  return q;
}

}  // namespace

double Denominators::degrees_of_freedom() const { return count < 2 ? 0 : std::max(1.0, sum * sum / squares - 1); }

// For equal denominators the last factor is Bessel's R / (R - 1).
double Denominators::ratio_error(double residual_squares) const {
  if (count < 2) return std::numeric_limits<double>::quiet_NaN();
  return std::sqrt(std::max(0.0, residual_squares) / (1 - squares / (sum * sum))) / sum;
}

PooledQuantity PooledQuantity::listed() const {
  PooledQuantity whole = *this;
  if (all.values.empty()) return whole;
  whole.all = all.listed();
  whole.tail.clear();
  for (std::size_t i = 0; i < tail.size(); ++i)
    whole.tail.resize(i + 1 < tail.size() ? all.values[i + 1] : all.width(), tail[i]);
  return whole;
}

// The delta method, with a second-order term. Centring on the estimated mean adds a bias of mean_error^2, and noise of
// the same order. That term is the whole error if the first-order term vanishes, as it does for two equally likely
// values.
double PooledQuantity::variance_error() const {
  const double residual_squares = s2_s2 - 2 * variance() * n_s2 + variance() * variance() * n.squares;
  return std::hypot(n.ratio_error(residual_squares), 3 * mean_error() * mean_error());
}

Pool::Pool(Tally replication) : replications(1), length(replication.length), weights(std::move(replication.weights)) {
  for (auto& [name, sample] : replication.quantities) quantities[name] = single(std::move(sample));
  for (const auto& [name, ratio] : replication.ratios) {
    PooledRatio& pooled = ratios[name];
    pooled = {.n = single(ratio.denominator),
              .x = {.sum = ratio.numerator, .hits = ratio.numerator != 0 ? 1.0 : 0.0},
              .kind = ratio.kind};
    // With no denominator the whole numerator is residual, whatever the estimate.
    if (ratio.denominator == 0) pooled.x.residual_squares = ratio.numerator * ratio.numerator;
  }
}

std::vector<const PooledQuantity*> Pool::contents() const {
  std::vector<const PooledQuantity*> all;
  for (;;) {
    const auto found = quantities.find(station_prefix(all.size()) + "content");
    if (found == quantities.end()) return all;
    all.push_back(&found->second);
  }
}

Pool& Pool::operator+=(const Pool& other) {
  replications += other.replications;
  length += other.length;
  for (const auto& [name, quantity] : other.quantities) quantities[name] = joined(quantities[name], quantity);
  for (const auto& [name, ratio] : other.ratios) {
    PooledRatio& own = ratios[name];
    own = {.n = joined(own.n, ratio.n), .x = joined(own.x, own.n, ratio.x, ratio.n), .kind = ratio.kind};
  }
  for (const auto& [name, points] : other.weights) {
    std::vector<WeightSums>& own = weights[name];
    own.resize(std::max(own.size(), points.size()));
    for (std::size_t i = 0; i < points.size(); ++i) own[i] += points[i];
  }
  return *this;
}

}  // namespace slotq::sim
