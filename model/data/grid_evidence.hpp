#pragma once

#include <cstdint>

#include "model/data/slot_edges.hpp"
#include "model/data/trace.hpp"

namespace slotq {

// Whether a column's values are edges of slots that were rounded or cut to a few digits, as 0.033333 is 1/30. They are
// if far more of them lie within one last digit of an edge than chance would put there. Values that are just on an edge
// say nothing, since round numbers are common anyway.
class GridEvidence {
 public:
  // Without the column's digits, it goes by those of the values so far.
  GridEvidence(double slot, const std::optional<ColumnDigits>& digits)
      : slot_(slot), knows_digits_(digits.has_value()), digits_(digits.value_or(ColumnDigits{})) {}

  // Returns whether the digits cannot tell this value from its nearest edge.
  bool add(const Reading& value, const SlotEdges::Place& place);

  [[nodiscard]] const ColumnDigits& digits() const { return digits_; }
  // Of the values that are not on an edge: all stand for one, or enough of them do.
  [[nodiscard]] bool shows_only_edges() const;
  [[nodiscard]] bool shows_edges() const;
  // Whether it did so before a value with finer digits made it start again.
  [[nodiscard]] bool showed_edges() const { return showed_edges_; }

 private:
  [[nodiscard]] double uncertainty_of(const Reading& value) const;

  struct Counts {
    std::int64_t values = 0;
    std::int64_t near = 0;
    double expected = 0;  // near an edge, by chance
    double chance_of_all = 1;
  };

  double slot_;
  bool knows_digits_;
  ColumnDigits digits_;
  Counts counts_;
  long double previous_ = 0;
  bool showed_edges_ = false;
};

}  // namespace slotq
