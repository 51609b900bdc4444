#include "analytic/band.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace slotq::analytic {
namespace {

void add_multiple(double* __restrict out, double factor, const double* __restrict in, std::size_t count) {
  for (std::size_t j = 0; j < count; ++j) out[j] += factor * in[j];
}

// Four rows of a convolution in one pass, which spares three quarters of the stores. Reads from in[-3] on.
void add_four_rows(double* __restrict out, const double* factors, const double* __restrict in, std::size_t count) {
  const std::array<double, 4> f{factors[0], factors[1], factors[2], factors[3]};
  for (std::ptrdiff_t j = 0; j < static_cast<std::ptrdiff_t>(count); ++j)
    out[j] += (f[0] * in[j] + f[1] * in[j - 1]) + (f[2] * in[j - 2] + f[3] * in[j - 3]);
}

}  // namespace

double Band::sum(std::size_t from) const {
  std::array<double, 4> sums{};
  std::size_t i = std::max(from, first) - first;
  for (; i + sums.size() <= p.size(); i += sums.size())
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += p[i + lane];
  for (; i < p.size(); ++i) sums[0] += p[i];
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

double Band::at(double z) const {
  long double value = 0;
  for (auto weight = p.rbegin(); weight != p.rend(); ++weight) value = value * z + *weight;
  return static_cast<double>(value * std::pow(static_cast<long double>(z), static_cast<long double>(first)));
}

double Band::variance() const {
  long double mass = 0;
  long double moment = 0;
  for (std::size_t i = 0; i < p.size(); ++i) {
    mass += p[i];
    moment += static_cast<long double>(i) * p[i];
  }
  long double squares = 0;
  for (std::size_t i = 0; i < p.size(); ++i) {
    const long double deviation = static_cast<long double>(i) - moment / mass;
    squares += deviation * deviation * p[i];
  }
  return p.size() == 1 ? 0 : static_cast<double>(squares / mass);
}

void Band::add(double factor, const Band& other) {
  if (other.empty() || factor == 0) return;
  if (empty()) first = other.first;
  if (other.first < first) {
    p.insert(p.begin(), first - other.first, 0.0);
    first = other.first;
  }
  if (other.end() > end()) p.resize(other.end() - first);
  add_multiple(&p[other.first - first], factor, other.p.data(), other.p.size());
}

Band Band::split_off(std::size_t n) {
  if (n >= end()) return {};
  const std::size_t kept = std::max(n, first) - first;
  Band upper{first + kept, {p.begin() + static_cast<std::ptrdiff_t>(kept), p.end()}};
  p.resize(kept);
  return upper;
}

void Band::trim_front(double negligible) {
  std::size_t count = 0;
  double dropped = 0;
  while (count < p.size() && dropped + p[count] <= negligible) {
    dropped += p[count];
    ++count;
  }
  p.erase(p.begin(), p.begin() + static_cast<std::ptrdiff_t>(count));
  first += count;
}

void Band::trim_back(double negligible) {
  double dropped = 0;
  while (!p.empty() && dropped + p.back() <= negligible) {
    dropped += p.back();
    p.pop_back();
  }
}

Band convolve(const Band& a, const Band& b, std::size_t length, WorkMeter& meter) {
  if (a.empty() || b.empty() || a.first + b.first >= length) return {};
  const std::vector<double>& rows = a.p.size() < b.p.size() ? a.p : b.p;
  const std::vector<double>& row = a.p.size() < b.p.size() ? b.p : a.p;
  const std::size_t size = std::min(rows.size() + row.size() - 1, length - a.first - b.first);
  const std::size_t row_count = std::min(rows.size(), size);
  meter.allocate(static_cast<double>(size));
  meter.spend(static_cast<double>(row_count) * static_cast<double>(std::min(row.size(), size - row_count / 2)));

  Band product{a.first + b.first, std::vector<double>(size)};
  std::size_t i = 0;
  if (row_count >= 4) {
    std::vector<double> padded(row.size() + 6);
    std::copy(row.begin(), row.end(), padded.begin() + 3);
    for (; i + 4 <= row_count; i += 4) {
      throw_if_stopped();
      add_four_rows(&product.p[i], &rows[i], &padded[3], std::min(row.size() + 3, size - i));
    }
  }
  for (; i < row_count; ++i) add_multiple(&product.p[i], rows[i], row.data(), std::min(row.size(), size - i));
  return product;
}

double dot(const double* a, const double* b, std::size_t count) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= count; i += sums.size())
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[i + lane] * b[i + lane];
  for (; i < count; ++i) sums[0] += a[i] * b[i];
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace slotq::analytic
