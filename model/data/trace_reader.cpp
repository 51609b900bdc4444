#include "model/data/trace_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

// The decimal number that the double stands for. Over 1e12 slots the difference would move their edges.
long double as_written(double value) {
  const std::string text = fmt::format("{}", value);
  long double wide = value;
  std::from_chars(text.data(), text.data() + text.size(), wide);
  return wide;
}

}  // namespace

std::string class_label(std::string_view cell) {
  if (cell.size() > 1)
    if (const std::optional<NumberCell> number = parse_number(cell))
      return fmt::format("{}", static_cast<double>(number->value));
  return lower_case(as_utf8(cell));
}

TraceReader::TraceReader(const Trace& trace, Digest* digest)
    : trace_(trace), rows_(trace.column, digest), slot_length_(as_written(trace.slot)), ahead_(next_row()) {}

std::optional<TraceReader::Slot> TraceReader::next() {
  std::optional<Slot> slot = ahead_;
  while (slot && (ahead_ = next_row()) && ahead_->number == slot->number) {
    slot->packets[0] += ahead_->packets[0];
    slot->packets[1] += ahead_->packets[1];
    if (slot->packets[0] + slot->packets[1] > limits::observed_value)
      rows_.refuse(fmt::format("more than {} packets fall in one slot, which is the limit. Shorten the \"slot\".",
                               limits::observed_value));
  }
  return slot;
}

std::optional<TraceReader::Slot> TraceReader::next_row() {
  if (!rows_.next()) return std::nullopt;
  if (rows_.value() < 0 && trace_.holds != Trace::Holds::times)
    rows_.refuse_value("is negative, which no count or gap is. Correct it, or choose another column.");
  const bool is_count = trace_.holds == Trace::Holds::counts;
  if (is_count && rows_.value() > limits::observed_value)
    rows_.refuse_value(fmt::format("is more than the limit of {} packets a slot.", limits::observed_value));
  Slot slot{is_count ? rows_read_++ : slot_of_time()};
  const std::int64_t packets = is_count ? static_cast<std::int64_t>(static_cast<double>(rows_.value())) : 1;
  if (packets > 0) slot.packets[packet_class()] = packets;
  return slot;
}

// A time on the edge of two slots belongs to the later one, also if rounding has left it a little short.
std::int64_t TraceReader::slot_of_time() {
  const bool is_gap = trace_.holds == Trace::Holds::gaps;
  const long double time = rows_.value() + (is_gap ? time_.value_or(0) : 0);
  if (time_ && time < *time_)
    rows_.refuse_value(
        fmt::format(R"(is earlier than the time before it, {}. Sort the times, or write "holds": "gaps".)",
                    static_cast<double>(*time_)));
  time_ = time;
  const long double slots = time / slot_length_;
  if (!(std::abs(slots) < 4e18L))
    rows_.refuse_value("lies more than 4e18 slots from time 0. Give the \"slot\" in the file's own unit.");
  const long double rounding = is_gap || !rows_.is_wide() ? std::numeric_limits<double>::epsilon()
                                                          : 2 * std::numeric_limits<long double>::epsilon();
  const long double edge = slots + std::min(0.25L, 1e-9L + 2 * rounding * std::abs(slots));
  const std::int64_t nearest = std::llrint(edge);
  return nearest > edge ? nearest - 1 : nearest;
}

std::size_t TraceReader::packet_class() const {
  if (!trace_.column.labels) return 0;
  const std::string_view cell = rows_.label();
  const std::string label = class_label(cell);
  if (trace_.high && !label.empty() && !is_missing(label)) return label == *trace_.high ? 1 : 0;
  if (label == "high" || label == "1") return 1;
  if (label != "low" && label != "0")
    rows_.refuse(fmt::format(
        R"(the class is {}, but it must be high or 1, or low or 0. For other labels, name the high one with "high".)",
        quoted_cell(cell)));
  return 0;
}

}  // namespace slotq
