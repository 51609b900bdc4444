#include "analytic/sessions/listing.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::analytic::sessions {
namespace {

constexpr double call_overhead = 400;  // in multiply-adds, so that many short lists also count as work

}  // namespace

Listing::Law Listing::prepare(const Distribution& law) const {
  return {.law = law, .last = law.upper_quantile(negligible_)};
}

Band Listing::trimmed(Band band) const {
  meter_.spend(call_overhead);
  band.trim_back(negligible_);
  band.trim_front(negligible_);
  return band;
}

Band Listing::scaled(double factor, const Band& a) {
  meter_.allocate(static_cast<double>(a.p.size()));
  Band product;
  product.add(factor, a);
  return trimmed(std::move(product));
}

Band Listing::sum(Band a, const Band& b) {
  meter_.allocate(static_cast<double>(std::max(a.end(), b.end())));
  a.add(1, b);
  return a;
}

Band Listing::at(const Law& law, const Band& inner) {
  const Distribution::Law& family = law.law.law();
  const bool inner_is_z = inner.first == 1 && inner.p == std::vector{1.0};
  // Panjer's recursion starts from P(0), which must not underflow.
  constexpr double least_start = 1e-200;
  if (inner_is_z || law.law.pmf(law.law.min()) < least_start) return by_horner(law, inner);
  if (const auto* d = std::get_if<law::Poisson>(&family)) return by_panjer(law.law, 0, d->mean, inner);
  if (const auto* d = std::get_if<law::Geometric>(&family))
    return by_panjer(law.law, d->mean / (1 + d->mean), 0, inner);
  if (const auto* d = std::get_if<law::NegativeBinomial>(&family))
    return by_panjer(law.law, d->mean / (d->r + d->mean), (d->r - 1) * d->mean / (d->r + d->mean), inner);
  return by_horner(law, inner);
}

// Panjer's recursion for a compound law, whose count has P(n) = (a + b / n) P(n - 1) before its shift.
Band Listing::by_panjer(const Distribution& law, double a, double b, const Band& inner) {
  const Distribution family(law.law());
  const std::size_t width = std::max<std::size_t>(inner.end(), 2) - 1;
  std::vector<double> reversed(width);  // inner[width], ..., inner[1]
  std::vector<double> weighted(width);  // the same, times their positions
  double mean = 0;
  for (std::size_t k = 1; k <= width; ++k) {
    reversed[width - k] = inner[k];
    weighted[width - k] = static_cast<double>(k) * inner[k];
    mean += weighted[width - k];
  }
  mean *= family.mean();

  Band result{0, {family.pgf(inner[0])}};
  std::vector<double>& p = result.p;
  // A value depends on the last `width` only, so once those are negligible past the mean, the rest is.
  std::size_t last_notable = 0;
  for (std::size_t n = 1; n < length_ && (n <= last_notable + width || static_cast<double>(n) <= mean); ++n) {
    const std::size_t count = std::min(n, width);
    meter_.spend(static_cast<double>(count) + call_overhead / 8);
    double value = 0;
    if (a != 0) value += a * dot(&reversed[width - count], &p[n - count], count);
    if (b != 0) value += b / static_cast<double>(n) * dot(&weighted[width - count], &p[n - count], count);
    p.push_back(std::max(0.0, value / (1 - a * inner[0])));
    if (p.back() * (1 + mean) > negligible_) last_notable = n;
  }
  result = trimmed(std::move(result));
  for (std::int64_t k = 0; k < law.shift() && !result.empty(); ++k) result = times(result, inner);
  return result;
}

Band Listing::by_horner(const Law& law, const Band& inner) {
  const std::int64_t least = law.law.min();
  // Terms whose power of `inner` lies past the length do not count. The number of factors that are not 0 is binomial,
  // and this margin makes it all but certain to reach the length.
  constexpr double standard_deviations = 12;
  constexpr double spare_terms = 60;
  const auto length = static_cast<double>(length_);
  const double useful =
      inner[0] == 0 ? length : (length + standard_deviations * std::sqrt(length) + spare_terms) / (1 - inner[0]);
  const double last = std::min(static_cast<double>(law.last), useful);
  if (last < static_cast<double>(least)) return {};
  meter_.allocate(last - static_cast<double>(least) + 1);
  const auto terms = static_cast<std::size_t>(last) - least + 1;
  while (law.listed.size() < terms) law.listed.push_back(law.law.pmf(least + std::ssize(law.listed)));

  if (inner.first == 1 && inner.p == std::vector{1.0}) {
    Band listed{static_cast<std::size_t>(least), law.listed};
    listed.split_off(length_);
    return trimmed(std::move(listed));
  }
  Band result;
  for (std::size_t n = terms; n-- > 0;) {
    result = convolve(result, inner, length_, meter_);
    result.add(law.listed[n], power_of_z(0));
    result.trim_back(negligible_);
    meter_.spend(call_overhead);
  }
  for (std::int64_t k = 0; k < least && !result.empty(); ++k) result = times(result, inner);
  return result;
}

Mat Listing::sum(const Mat& a, const Mat& b) {
  Mat total = a.rows() >= b.rows() ? a : b;
  const Mat& shorter = a.rows() >= b.rows() ? b : a;
  total.topRows(shorter.rows()) += shorter;
  return total;
}

Mat Listing::serve(const Mat& law) {
  meter_.spend(static_cast<double>(law.size() * (law.cols() + 4)));
  const Index busy = law.rows() - 1;
  Mat left = law * (1 - line_.access.array()).matrix().asDiagonal();
  left.row(0) = law.row(0);
  left.topRows(busy) += law.bottomRows(busy) * line_.access.asDiagonal();
  return stoppable_product(left, line_.p);
}

// How many values of the sum of the two hold all but a negligible mass. Both fall geometrically, so this spares about
// half of their convolution.
std::size_t Listing::length_of_sum(const Mat& law, const Band& batch) const {
  Column at_least = law.rowwise().sum();
  for (Index n = law.rows() - 2; n >= 0; --n) at_least(n) += at_least(n + 1);
  const auto leaves_mass = [&](std::size_t length) {
    double beyond = batch.sum(length) * at_least(0);
    const std::size_t first = length - std::min<std::size_t>(length, law.rows() - 1);
    for (std::size_t k = std::max(first, batch.first); k < std::min(length, batch.end()); ++k)
      beyond += batch[k] * at_least(static_cast<Index>(length - k));
    return beyond > negligible_;
  };
  std::size_t too_few = 0;
  std::size_t enough = law.rows() + batch.end();
  constexpr std::size_t length_resolution = 128;  // the bisection stops within 1% of the least length
  while (enough - too_few > 1 + enough / length_resolution) {
    const std::size_t middle = (too_few + enough) / 2;
    if (leaves_mass(middle)) {
      too_few = middle;
    } else {
      enough = middle;
    }
  }
  return enough;
}

Mat Listing::add(const Mat& law, const Band& batch, bool to_be_served) {
  const std::size_t most = to_be_served || head_ == 0 ? length_ : static_cast<std::size_t>(head_);
  const std::size_t length = std::min(most, length_of_sum(law, batch));
  meter_.allocate(static_cast<double>(length) * static_cast<double>(law.cols()));
  Mat total = Mat::Zero(static_cast<Index>(length), law.cols());
  for (Index state = 0; state < law.cols(); ++state) {
    Band column{0, {law.col(state).begin(), law.col(state).end()}};
    column.trim_front(0);
    const Band sum = convolve(column, batch, length, meter_);
    std::copy(sum.p.begin(), sum.p.end(), total.col(state).data() + sum.first);
  }
  return total;
}

}  // namespace slotq::analytic::sessions
