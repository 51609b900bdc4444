#include "sim/rare/weighted_counts.hpp"

namespace slotq::sim {

void WeightedHistogram::end_excursion() {
  if (excursion_.size() > tail_weights_.size()) tail_weights_.resize(excursion_.size());
  double past = 0;
  for (std::size_t i = excursion_.size(); i-- > 0; past += excursion_[i])
    tail_weights_[i] += {.sum = past, .squares = past * past, .largest = past};
  excursion_.clear();
}

void WeightedCounts::end_excursion() {
  content.end_excursion();
  delay.end_excursion();
  for (WeightedHistogram& histogram : delay_by_class) histogram.end_excursion();
}

Tally WeightedCounts::tally(const Model& model, double slots) const {
  const SlottedArrivals& arrivals = model.slotted()->arrivals;
  const std::array<double, 2> offered{slots * arrival_rate(arrivals, low_class),
                                      slots * arrival_rate(arrivals, high_class)};
  const std::array<double, 2> packets = model.capacity() ? departed : offered;
  Tally tally{.length = slots};
  const auto list = [&](const char* name, const WeightedHistogram& histogram, Sample sample, double total) {
    tally.weights[name] = histogram.tail_weights();
    if (sample.bins.empty()) sample.bins.push_back(0);
    sample.weight = total;
    sample.mean = sample.m2 = 0;  // their spread would be taken for the memory of the queue
    tally.quantities[name] = std::move(sample);
  };
  Sample low = Sample::of_integers(delay_by_class[0].bins());
  const Sample high = Sample::of_integers(delay_by_class[1].bins());
  list("content", content, Sample::of_integers(content.bins()), slots);
  list("delay.low", delay_by_class[0], low, packets[0]);
  list("delay.high", delay_by_class[1], high, packets[1]);
  low += high;
  list("delay", delay, low, packets[0] + packets[1]);
  if (model.capacity()) tally.ratios["loss"] = {lost, offered[0] + offered[1]};
  return tally;
}

}  // namespace slotq::sim
