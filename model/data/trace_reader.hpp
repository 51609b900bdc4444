#pragma once

#include "model/data/rows.hpp"
#include "model/data/trace.hpp"

namespace slotq {

// In the form in which labels are compared: in lower case, and 1.0 as 1.
std::string class_label(std::string_view cell);

// Reads a trace through once, a slot at a time.
class TraceReader {
 public:
  struct Slot {
    std::int64_t number;                    // counted from time 0
    std::array<std::int64_t, 2> packets{};  // by PacketClass
  };

  explicit TraceReader(const Trace& trace, Digest* digest = nullptr);

  // The next slot that the file has a row for.
  std::optional<Slot> next();
  [[nodiscard]] const Rows& rows() const { return rows_; }

 private:
  std::optional<Slot> next_row();
  [[nodiscard]] std::size_t packet_class() const;
  std::int64_t slot_of_time();

  const Trace& trace_;
  Rows rows_;
  long double slot_length_;
  std::optional<long double> time_;
  std::int64_t rows_read_ = 0;
  std::optional<Slot> ahead_;
};

}  // namespace slotq
