#include "model/quantities.hpp"

#include <algorithm>
#include <array>

namespace slotq {

int Metric::order() const {
  // Little's law compares two sums of the content, and so has the order of a mean.
  if (quantity->kind == Quantity::Kind::balance) return quantity->unit == Quantity::Unit::packets ? 1 : 0;
  if (statistic == Statistic::mean) return 1;
  return statistic == Statistic::variance ? 2 : 0;
}

std::vector<Statistic> statistics_of(Quantity::Kind kind) {
  if (kind != Quantity::Kind::distribution) return {Statistic::value};
  return {Statistic::mean, Statistic::variance, Statistic::pole, Statistic::residue};
}

std::string metric_name(const std::string& quantity, Statistic statistic) {
  constexpr std::array suffixes{"", ".mean", ".variance", ".pole", ".residue"};
  return quantity + suffixes[static_cast<std::size_t>(statistic)];
}

void Catalogue::add(Quantity quantity) {
  if (!positions_.emplace(quantity.name, quantities_.size()).second) return;
  for (const Statistic statistic : statistics_of(quantity.kind))
    metrics_[metric_name(quantity.name, statistic)] = {quantities_.size(), statistic};
  stations_ = std::max(stations_, quantity.station + 1);
  quantities_.push_back(std::move(quantity));
}

const Quantity* Catalogue::find(const std::string& quantity) const {
  const auto found = positions_.find(quantity);
  return found == positions_.end() ? nullptr : &quantities_[found->second];
}

const Quantity& Catalogue::at(const std::string& quantity) const { return quantities_[positions_.at(quantity)]; }

bool Catalogue::is_average(const std::string& name) const {
  const std::optional<Metric> found = metric(name);
  if (!found) return false;
  const Quantity& quantity = *found->quantity;
  return found->statistic == Statistic::mean || (quantity.kind == Quantity::Kind::probability &&
                                                 quantity.observed_for == Quantity::ObservedFor::offered_packet);
}

std::optional<Metric> Catalogue::metric(const std::string& name) const {
  const auto found = metrics_.find(name);
  if (found == metrics_.end()) return std::nullopt;
  return Metric{&quantities_[found->second.first], found->second.second};
}

}  // namespace slotq
