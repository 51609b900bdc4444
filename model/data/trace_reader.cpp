#include "model/data/trace_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "model/limits.hpp"

namespace slotq {

TraceReader::TraceReader(const Trace& trace, Digest* digest) : trace_(trace), rows_(trace, digest) {
  ahead_ = next_in_time();
}

const TraceReader::Slot* TraceReader::next() {
  if (!ahead_) return nullptr;
  slot_.number = ahead_->slot;
  slot_.groups.clear();
  for (std::int64_t packets = 0; ahead_ && ahead_->slot == slot_.number; ahead_ = next_in_time()) {
    packets += ahead_->count;
    if (packets > limits::observed_value)
      rows_.source().refuse(fmt::format(
          "more than {} packets fall in one slot, which is the limit. Shorten the \"slot\".", limits::observed_value));
    if (ahead_->count > 0) slot_.groups.push_back(*ahead_);
  }
  if (slot_.groups.size() > 1) join_alike_groups();
  return &slot_;
}

void TraceReader::join_alike_groups() {
  std::vector<TracePackets>& groups = slot_.groups;
  const auto goes_before = [](const TracePackets& a, const TracePackets& b) {
    return std::tie(a.packet_class, a.size) > std::tie(b.packet_class, b.size);
  };
  std::sort(groups.begin(), groups.end(), goes_before);
  std::size_t last = 0;
  for (std::size_t i = 1; i < groups.size(); ++i) {
    if (goes_before(groups[last], groups[i])) {
      ++last;
      groups[last] = groups[i];
    } else {
      groups[last].count += groups[i].count;
    }
  }
  groups.resize(last + 1);
}

std::optional<TracePackets> TraceReader::next_in_file() {
  const std::optional<TracePackets> row = rows_.next();
  if (!row) return row;
  latest_slot_ = std::max(row->slot, latest_slot_.value_or(row->slot));
  if (*latest_slot_ - row->slot > trace_.lateness) {
    const bool lacks_days = rows_.source().account().form == ValueForm::time_of_day;
    rows_.source().refuse_value(fmt::format(
        R"(is earlier than a time above it, by {} slot(s). {} the rows are just out of order, add "sort": true.)",
        *latest_slot_ - row->slot, lacks_days ? "If it is on a later day, add the dates. If" : "If"));
  }
  return row;
}

// A row is let go once no later one can lie before it.
std::optional<TracePackets> TraceReader::next_in_time() {
  if (trace_.lateness == 0) return next_in_file();
  while (!has_ended_ && (held_.empty() || *latest_slot_ - held_.top().slot < trace_.lateness)) {
    const std::optional<TracePackets> row = next_in_file();
    has_ended_ = !row;
    if (!row) break;
    if (held_.size() == limits::rows_held)
      rows_.source().refuse(
          fmt::format("sorting would hold more than {} rows at once, which is the limit. Sort the file beforehand.",
                      limits::rows_held));
    held_.push(*row);
  }
  if (held_.empty()) return std::nullopt;
  const TracePackets first = held_.top();
  held_.pop();
  return first;
}

}  // namespace slotq
