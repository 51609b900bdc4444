#include "model/data/trace_rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/limits.hpp"

namespace slotq {

TraceRows::TraceRows(const Trace& trace, Digest* digest)
    : trace_(trace),
      rows_(open_rows(trace.column, digest)),
      edges_(trace.slot),
      evidence_(trace.slot, trace.grid),
      labels_(trace) {}

std::optional<TracePackets> TraceRows::next() {
  if (!rows_->next()) return std::nullopt;
  const Holds holds = trace_.column.holds;
  const long double value = rows_->value().value;
  if (value < 0 && holds != Holds::times)
    rows_->refuse_value("is negative, which no count or gap is. Correct it, or choose another column.");
  TracePackets packets{.slot = findings_.rows, .count = 1};
  if (holds == Holds::counts) {
    if (value > limits::observed_value)
      rows_->refuse_value(fmt::format("is more than the limit of {} packets a slot.", limits::observed_value));
    packets.count = static_cast<std::int32_t>(static_cast<double>(value));
  } else {
    packets.slot = holds == Holds::times ? slot_of_time() : slot_after_gap();
  }
  if (trace_.column.labels && packets.count > 0)
    packets.packet_class = static_cast<std::uint8_t>(labels_.class_of(*rows_));
  if (trace_.has_sizes()) packets.size = service_time();
  ++findings_.rows;
  return packets;
}

SlotEdges::Place TraceRows::place_of(const Reading& time) const {
  const std::optional<SlotEdges::Place> place = edges_.place_of(time);
  if (!place)
    rows_->refuse_value(fmt::format("lies more than {:g} slots from time 0. Give the \"slot\" in the file's own unit.",
                                    SlotEdges::most_slots));
  return *place;
}

void TraceRows::note_time(long double time) {
  findings_.earliest = std::min(findings_.earliest, time);
  findings_.latest = std::max(findings_.latest, time);
}

std::int64_t TraceRows::slot_of_time() {
  const Reading& time = rows_->value();
  note_time(time.value);
  const SlotEdges::Place place = place_of(time);
  if (!evidence_.add(time, place) || place.to_edge <= 0) return place.slot;
  ++findings_.near_edges;
  return trace_.grid ? place.nearest_edge() : place.slot;
}

// The errors of rounded gaps would pile up, so on a grid each gap is taken as its whole number of slots.
std::int64_t TraceRows::slot_after_gap() {
  const Reading& gap = rows_->value();
  const SlotEdges::Place own = place_of(gap);
  if (evidence_.add(gap, own) && own.to_edge != 0) ++findings_.near_edges;
  sum_of_gaps_.value += gap.value;
  constexpr long double largest_exact_sum = 1e28L;  // in billionths it still fits in 127 bits
  if (gap.exact && sum_of_gaps_.exact && sum_of_gaps_.value < largest_exact_sum) {
    *sum_of_gaps_.exact += *gap.exact;
  } else {
    sum_of_gaps_.exact.reset();
  }
  note_time(sum_of_gaps_.value);
  const std::int64_t slot = place_of(sum_of_gaps_).slot;
  sum_of_whole_gaps_ += own.nearest_edge();
  return trace_.grid ? sum_of_whole_gaps_ : slot;
}

std::int32_t TraceRows::service_time() {
  const double slots = units_for(rows_->size(), trace_.unit);
  if (slots > limits::packet_size)
    rows_->refuse(fmt::format("the size {} comes to more than the limit of {:g} units. Give a larger \"unit\".",
                              rows_->size(), static_cast<double>(limits::packet_size)));
  findings_.empty_packets += rows_->size() == 0 ? 1 : 0;
  return static_cast<std::int32_t>(std::max(1.0, slots));
}

}  // namespace slotq
