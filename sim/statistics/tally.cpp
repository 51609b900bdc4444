#include "sim/statistics/tally.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "model/limits.hpp"

namespace slotq::sim {

namespace {

// A histogram is listed in full up to this width, and beyond it if at least one value in so many occurs.
constexpr std::size_t narrow = 1024;
constexpr std::size_t sparseness = 4;

// Merges the bins of two samples, at least one of which is sparse.
void merge_bins(Sample& sample, const Sample& other) {
  Sample all;
  for (std::size_t i = 0, j = 0; i < sample.bins.size() || j < other.bins.size();) {
    const std::int64_t own = i < sample.bins.size() ? sample.value_of_bin(i) : INT64_MAX;
    const std::int64_t theirs = j < other.bins.size() ? other.value_of_bin(j) : INT64_MAX;
    all.values.push_back(static_cast<std::uint32_t>(std::min(own, theirs)));
    all.bins.push_back((own <= theirs ? sample.bins[i] : 0) + (theirs <= own ? other.bins[j] : 0));
    i += own <= theirs ? 1 : 0;
    j += theirs <= own ? 1 : 0;
  }
  sample.bins = std::move(all.bins);
  sample.values = std::move(all.values);
}

}  // namespace

Sample Sample::of_integers(std::vector<double> weights, std::vector<std::uint32_t> values) {
  while (!weights.empty() && weights.back() == 0) weights.pop_back();
  values.resize(std::min(values.size(), weights.size()));
  Sample sample{.bins = std::move(weights), .values = std::move(values)};
  if (sample.bins.empty()) return sample;
  const std::size_t first =
      std::find_if(sample.bins.begin(), sample.bins.end(), [](double w) { return w > 0; }) - sample.bins.begin();
  const auto value_of = [&](std::size_t bin) { return static_cast<double>(sample.value_of_bin(bin)); };
  sample.least = value_of(first);
  sample.most = value_of(sample.bins.size() - 1);
  double excess = 0;
  for (std::size_t n = first; n < sample.bins.size(); ++n) {
    sample.weight += sample.bins[n];
    excess += sample.bins[n] * (value_of(n) - sample.least);
  }
  sample.mean = sample.least + excess / sample.weight;
  for (std::size_t n = first; n < sample.bins.size(); ++n) {
    const double deviation = value_of(n) - sample.mean;
    sample.m2 += sample.bins[n] * deviation * deviation;
  }
  return sample;
}

Sample Sample::listed() const {
  Sample all = *this;
  if (values.empty()) return all;
  all.values.clear();
  all.bins.assign(width(), 0);
  for (std::size_t i = 0; i < bins.size(); ++i) all.bins[values[i]] = bins[i];
  return all;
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
  beyond += other.beyond;
  if (values.empty() && other.values.empty()) {
    bins.resize(std::max(bins.size(), other.bins.size()));
    for (std::size_t i = 0; i < other.bins.size(); ++i) bins[i] += other.bins[i];
  } else {
    merge_bins(*this, other);
  }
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

void Tally::add_station(const std::string& prefix, Tally own) {
  length = own.length;
  for (auto& [name, sample] : own.quantities) quantities[prefix + name] = std::move(sample);
  for (const auto& [name, ratio] : own.ratios) ratios[prefix + name] = ratio;
}

Histogram& Histogram::operator+=(const Histogram& other) {
  std::uint64_t* own = counts(other.counts_.size());
  for (std::size_t i = 0; i < other.counts_.size(); ++i) own[i] += other.counts_[i];
  for (const auto& [value, times] : other.scattered_) add(value, times);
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

void Histogram::absorb_scattered() {
  std::uint64_t* listed = counts(std::max<std::size_t>(64, scattered_width_));
  for (const auto& [value, times] : scattered_) listed[value] += times;
  scattered_.clear();
}

void Histogram::remove(std::size_t value) {
  absorb_scattered();
  --counts_[value];
}

void Histogram::add_large(std::int64_t value, std::uint64_t times) {
  if (static_cast<std::size_t>(value) < limits::listed_values) {
    scattered_.emplace_back(value, times);
    scattered_width_ = std::max<std::size_t>(scattered_width_, value + 1);
    if (scattered_width_ <= std::max(narrow, sparseness * scattered_.size())) absorb_scattered();
    return;
  }
  const auto real = static_cast<double>(value);
  const auto weight = static_cast<double>(times);
  overflow_ += {.weight = weight, .mean = real, .least = real, .most = real, .beyond = weight};
}

std::int64_t Histogram::total() const {
  auto sum = std::accumulate(counts_.begin(), counts_.end(), static_cast<std::uint64_t>(overflow_.weight));
  for (const auto& entry : scattered_) sum += entry.second;
  return static_cast<std::int64_t>(sum);
}

Sample Histogram::sample() const {
  std::vector<double> weights;
  std::vector<std::uint32_t> values;
  if (scattered_.empty()) {
    weights.assign(counts_.begin(), counts_.end());
  } else {
    auto entries = scattered_;
    entries.emplace_back(0, 0);
    for (std::size_t value = 0; value < counts_.size(); ++value)
      if (counts_[value] > 0) entries.emplace_back(value, counts_[value]);
    std::sort(entries.begin(), entries.end());
    for (const auto& [value, times] : entries) {
      if (values.empty() || values.back() != value) {
        values.push_back(value);
        weights.push_back(0);
      }
      weights.back() += static_cast<double>(times);
    }
  }
  Sample sample = Sample::of_integers(std::move(weights), std::move(values));
  sample += overflow_;
  if (sample.beyond > 0) merge_bins(sample, {.bins = {0, 0}, .values = {0, limits::listed_values - 1}});
  return sample;
}

}  // namespace slotq::sim
