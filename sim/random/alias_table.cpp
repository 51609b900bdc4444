#include "sim/random/alias_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace slotq::sim {

FineChoice::FineChoice(std::span<const double> weights) {
  for (std::uint32_t i = 0; i < weights.size(); ++i)
    if (weights[i] > 0) index_.push_back(i);
  std::stable_sort(index_.begin(), index_.end(), [&](auto a, auto b) { return weights[a] < weights[b]; });
  double sum = 0;
  for (const std::uint32_t i : index_) {
    sum += weights[i];
    cumulative_.push_back(sum);
  }
}

std::size_t FineChoice::operator()(Pcg& random) const {
  const double level = fine_uniform(random) * cumulative_.back();
  return index_[std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, level) - cumulative_.begin()];
}

AliasTable::AliasTable(std::span<const double> probabilities, std::size_t direct)
    : columns_(std::max<std::size_t>(16, std::bit_ceil(direct + 1))) {
  constexpr std::int64_t words = std::int64_t{1} << 32;
  std::vector<double> remainders(probabilities.begin(), probabilities.end());
  std::vector<std::int64_t> share(columns_.size());
  share.back() = words;
  const auto likeliest = std::max_element(probabilities.begin(), probabilities.end()) - probabilities.begin();
  for (std::int64_t i = 0; i < static_cast<std::int64_t>(direct); ++i) {
    // One word is held back, so that the escape exists also when the remainders vanish beside rounding.
    share[i] = static_cast<std::int64_t>(std::ldexp(probabilities[i], 32)) - (i == likeliest ? 1 : 0);
    remainders[i] -= std::ldexp(static_cast<double>(share[i]), -32);
    share.back() -= share[i];
  }
  remainders_ = FineChoice(remainders);

  // Vose's construction, in integers.
  const std::int64_t height = words / std::ssize(columns_);
  std::vector<std::uint32_t> light;
  std::vector<std::uint32_t> heavy;
  for (std::uint32_t i = 0; i < columns_.size(); ++i) {
    columns_[i] = escape();
    (share[i] < height ? light : heavy).push_back(i);
  }
  while (!light.empty()) {
    const std::uint32_t column = light.back();
    const std::uint32_t alias = heavy.back();
    light.pop_back();
    columns_[column] = static_cast<std::uint32_t>(share[column] * std::ssize(columns_)) | (alias ^ column ^ escape());
    share[alias] -= height - share[column];
    if (share[alias] >= height) continue;
    heavy.pop_back();
    light.push_back(alias);
  }
}

}  // namespace slotq::sim
