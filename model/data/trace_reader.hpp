#pragma once

#include <queue>
#include <vector>

#include "model/data/trace_rows.hpp"

namespace slotq {

// Reads a trace through once, a slot at a time. To sort it, it holds the rows of its last `lateness` slots.
class TraceReader {
 public:
  struct Slot {
    std::int64_t number = 0;  // counted from time 0
    // By falling class and then size, whatever the order of their rows. None is empty, and no two are alike.
    std::vector<TracePackets> groups;
  };

  explicit TraceReader(const Trace& trace, Digest* digest = nullptr);

  // The next slot that the file has a row for, which is valid until the next call; null at the end.
  const Slot* next();
  [[nodiscard]] const TraceRows& rows() const { return rows_; }

 private:
  struct IsLater {
    bool operator()(const TracePackets& a, const TracePackets& b) const { return a.slot > b.slot; }
  };

  std::optional<TracePackets> next_in_file();
  std::optional<TracePackets> next_in_time();
  void join_alike_groups();

  const Trace& trace_;
  TraceRows rows_;
  bool has_ended_ = false;
  std::optional<std::int64_t> latest_slot_;
  std::priority_queue<TracePackets, std::vector<TracePackets>, IsLater> held_;
  std::optional<TracePackets> ahead_;
  Slot slot_;
};

}  // namespace slotq
