#include "sim/statistics/tally.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "model/limits.hpp"

namespace slotq::sim {

Sample Sample::of_integers(std::vector<double> weights) {
  while (!weights.empty() && weights.back() == 0) weights.pop_back();
  Sample sample{.bins = std::move(weights)};
  if (sample.bins.empty()) return sample;
  const auto first =
      std::find_if(sample.bins.begin(), sample.bins.end(), [](double w) { return w > 0; }) - sample.bins.begin();
  sample.least = static_cast<double>(first);
  sample.most = static_cast<double>(sample.bins.size() - 1);
  double excess = 0;
  for (auto n = first; n < std::ssize(sample.bins); ++n) {
    sample.weight += sample.bins[n];
    excess += sample.bins[n] * static_cast<double>(n - first);
  }
  sample.mean = sample.least + excess / sample.weight;
  for (auto n = first; n < std::ssize(sample.bins); ++n) {
    const double deviation = static_cast<double>(n) - sample.mean;
    sample.m2 += sample.bins[n] * deviation * deviation;
  }
  return sample;
}

// Chan, Golub and LeVeque, "Algorithms for computing the sample variance", (1.5b): m2 gains only terms that are
// not negative, where a sum of squares less the squared mean would cancel.
Sample& Sample::operator+=(const Sample& other) {
  if (other.weight == 0) return *this;
  if (weight == 0) return *this = other;
  const double gap = other.mean - mean;
  const double share = other.weight / (weight + other.weight);
  m2 += other.m2 + weight * share * gap * gap;
  mean += share * gap;
  weight += other.weight;
  least = std::min(least, other.least);
  most = std::max(most, other.most);
  bins.resize(std::max(bins.size(), other.bins.size()));
  for (std::size_t i = 0; i < other.bins.size(); ++i) bins[i] += other.bins[i];
  beyond += other.beyond;
  return *this;
}

WeightSums& WeightSums::operator+=(const WeightSums& other) {
  sum += other.sum;
  squares += other.squares;
  largest = std::max(largest, other.largest);
  return *this;
}

void Tally::derive_common_ratios() {
  const Sample& content = quantities.at("content");
  const Sample& delay = quantities.at("delay");
  ratios["content.p_empty"] = {content.bins.empty() ? 0 : content.bins[0], content.weight};
  ratios["throughput"] = {delay.weight, length, Ratio::Kind::rate};
  ratios["balance.little"] = {content.mean * content.weight - delay.mean * delay.weight, length, Ratio::Kind::balance};
}

Histogram& Histogram::operator+=(const Histogram& other) {
  std::uint64_t* own = counts(other.counts_.size());
  for (std::size_t i = 0; i < other.counts_.size(); ++i) own[i] += other.counts_[i];
  overflow_ += other.overflow_;
  return *this;
}

void Histogram::add_each(std::int64_t first, std::int64_t count) {
  const std::int64_t end = first + count;
  for (; first < std::min<std::int64_t>(end, limits::listed_values); ++first) add(first);
  if (first >= end) return;
  const auto weight = static_cast<double>(end - first);
  const auto least = static_cast<double>(first);
  overflow_ += {.weight = weight,
                .mean = least + (weight - 1) / 2,
                .m2 = weight * (weight * weight - 1) / 12,
                .least = least,
                .most = least + weight - 1,
                .beyond = weight};
}

std::uint64_t* Histogram::counts(std::size_t size) {
  if (size > counts_.size()) counts_.resize(std::bit_ceil(size));
  return counts_.data();
}

void Histogram::add_large(std::int64_t value, std::uint64_t times) {
  if (static_cast<std::size_t>(value) < limits::listed_values) {
    counts(std::max<std::size_t>(64, value + 1))[value] += times;
    return;
  }
  const auto real = static_cast<double>(value);
  const auto weight = static_cast<double>(times);
  overflow_ += {.weight = weight, .mean = real, .least = real, .most = real, .beyond = weight};
}

std::int64_t Histogram::total() const {
  return std::accumulate(counts_.begin(), counts_.end(), static_cast<std::int64_t>(overflow_.weight));
}

Sample Histogram::sample() const {
  Sample sample = Sample::of_integers({counts_.begin(), counts_.end()});
  sample += overflow_;
  if (sample.beyond > 0) sample.bins.resize(limits::listed_values);
  return sample;
}

}  // namespace slotq::sim
