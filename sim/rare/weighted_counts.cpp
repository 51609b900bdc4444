#include "sim/rare/weighted_counts.hpp"

namespace slotq::sim {

Tally WeightedCounts::tally(const Model& model, double slots) const {
  const SlottedArrivals& arrivals = model.slotted()->arrivals;
  const std::array<double, 2> offered{slots * arrival_rate(arrivals, PacketClass::low),
                                      slots * arrival_rate(arrivals, PacketClass::high)};
  const std::array<double, 2> packets = model.capacity ? departed : offered;
  Tally tally{.length = slots};
  const auto list = [&](const char* name, Sample sample, double total) {
    if (sample.bins.empty()) sample.bins.push_back(0);
    sample.weight = total;
    sample.mean = sample.m2 = 0;  // their spread would be taken for the memory of the queue
    tally.quantities[name] = std::move(sample);
  };
  Sample low = Sample::of_integers(delay[0]);
  const Sample high = Sample::of_integers(delay[1]);
  list("content", Sample::of_integers(content), slots);
  list("delay.low", low, packets[0]);
  list("delay.high", high, packets[1]);
  list("delay", low += high, packets[0] + packets[1]);
  if (model.capacity) tally.ratios["loss"] = {lost, offered[0] + offered[1]};
  return tally;
}

}  // namespace slotq::sim
