#pragma once

#include <limits>

#include "model/data/class_labels.hpp"
#include "model/data/grid_evidence.hpp"

namespace slotq {

// Packets of a trace that are alike. It is kept small, since sorting may hold millions.
struct TracePackets {
  std::int64_t slot = 0;  // counted from time 0
  std::int32_t count = 0;
  std::int32_t size = 0;  // in slots of service; 0 if the trace has no sizes
  std::uint8_t packet_class = 0;
};

// The packets of each row of a trace, in the order of its file.
class TraceRows {
 public:
  // What the rows so far have shown.
  struct Findings {
    std::int64_t rows = 0;
    std::int64_t near_edges = 0;  // rows whose slot depends on whether a value near an edge is on it
    std::int64_t empty_packets = 0;
    long double earliest = std::numeric_limits<long double>::infinity();
    long double latest = -std::numeric_limits<long double>::infinity();
  };

  explicit TraceRows(const Trace& trace, Digest* digest = nullptr);

  std::optional<TracePackets> next();

  [[nodiscard]] const Rows& source() const { return *rows_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }
  [[nodiscard]] const GridEvidence& evidence() const { return evidence_; }

 private:
  [[nodiscard]] SlotEdges::Place place_of(const Reading& time) const;
  std::int64_t slot_of_time();
  std::int64_t slot_after_gap();
  std::int32_t service_time();
  void note_time(long double time);

  const Trace& trace_;
  std::unique_ptr<Rows> rows_;
  SlotEdges edges_;
  GridEvidence evidence_;
  ClassLabels labels_;
  Reading sum_of_gaps_{.exact = 0, .is_wide = false};
  std::int64_t sum_of_whole_gaps_ = 0;  // in slots
  Findings findings_;
};

}  // namespace slotq
