#include "sim/rare/weighted_counts.hpp"

namespace slotq::sim {

void WeightedHistogram::end_excursion() {
  if (excursion_.size() > tail_weights_.size()) tail_weights_.resize(excursion_.size());
  double past = 0;
  for (std::ptrdiff_t i = std::ssize(excursion_) - 1; i >= 0; --i) {
    tail_weights_[i] += {.sum = past, .squares = past * past, .largest = past};
    past += excursion_[i];
  }
  excursion_.clear();
}

WeightedCounts::WeightedCounts(const SlottedQueue& queue) : queue_(queue) {
  for (const std::string& name : queue.has_named_classes() ? class_names(queue.arrivals) : low_and_high())
    classes_.push_back({.name = name});
}

void WeightedCounts::add_losses(std::span<const PacketGroup> lost, double weight) {
  std::int64_t packets = 0;
  for (const PacketGroup& group : lost) {
    packets += group.count;
    classes_[group.packet_class].lost += weight * static_cast<double>(group.count);
  }
  lost_ += weight * static_cast<double>(packets);
}

void WeightedCounts::end_excursion() {
  content_.end_excursion();
  delay_.end_excursion();
  for (OfClass& own : classes_) own.delay.end_excursion();
}

Tally WeightedCounts::tally(double slots) const {
  Tally tally{.length = slots};
  const auto list = [&](const std::string& name, const WeightedHistogram& histogram, Sample sample, double total) {
    tally.weights[name] = histogram.tail_weights();
    if (sample.bins.empty()) sample.bins.push_back(0);
    sample.weight = total;
    // The moments are cleared, because RunChecks would mistake their variation between replications for the queue's
    // memory.
    sample.mean = 0;
    sample.m2 = 0;
    tally.quantities[name] = std::move(sample);
  };
  list("content", content_, Sample::of_integers(content_.bins()), slots);

  const bool has_capacity = queue_.admission.capacity.has_value();
  Sample all_delays;
  double all_offered = 0;
  double all_served = 0;
  for (PacketClass i = 0; i < classes_.size(); ++i) {
    const OfClass& own = classes_[i];
    const double offered = slots * arrival_rate(queue_.arrivals, i);
    const double served = has_capacity ? own.served : offered;
    const Sample delays = Sample::of_integers(own.delay.bins());
    list("delay." + own.name, own.delay, delays, served);
    if (has_capacity && queue_.has_named_classes()) tally.ratios["loss." + own.name] = {own.lost, offered};
    all_delays += delays;
    all_offered += offered;
    all_served += served;
  }
  list("delay", delay_, all_delays, all_served);
  if (has_capacity) tally.ratios["loss"] = {lost_, all_offered};
  return tally;
}

}  // namespace slotq::sim
