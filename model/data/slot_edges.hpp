#pragma once

#include <cstdint>
#include <optional>

#include "model/data/number_cell.hpp"

namespace slotq {

// The multiples of a slot's length, and where a time lies among them.
class SlotEdges {
 public:
  struct Place {
    std::int64_t slot = 0;  // a time on an edge is in the later one
    double to_edge = 0;     // the nearest edge less the time, so it is above 0 if the next slot starts there

    [[nodiscard]] std::int64_t nearest_edge() const { return to_edge > 0 ? slot + 1 : slot; }
  };

  static constexpr double most_slots = 4e18;  // from time 0; the difference of two such still fits in 64 bits

  explicit SlotEdges(double length);

  // Nothing beyond most_slots.
  [[nodiscard]] std::optional<Place> place_of(const Reading& time) const;

 private:
  [[nodiscard]] Place exact_place(Billionths time) const;
  [[nodiscard]] Place rounded_place(const Reading& time) const;

  long double length_;
  // The length in billionths is their quotient. They are 0 unless it is a simple fraction.
  Billionths numerator_ = 0;
  std::int64_t denominator_ = 0;
};

}  // namespace slotq
