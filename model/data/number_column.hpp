#pragma once

#include "model/data/cells.hpp"
#include "model/data/number_cell.hpp"

namespace slotq {

// Reads the numbers of one column, and holds them to one decimal mark. Faults are refused through the cells.
class NumberColumn {
 public:
  NumberColumn(const Cells& cells, bool whole) : cells_(cells), whole_(whole), mark_(cells.decimal_mark()) {}

  Reading read(std::string_view cell);
  // For a number that was found in the cell in another way.
  void check(const NumberCell& number, std::string_view cell);
  // Once the rows have ended.
  void settle_decimal_mark() const;

 private:
  const Cells& cells_;
  bool whole_;
  char mark_;  // the decimal mark, once it is certain
  bool any_without_mark_ = false;
  // The first cell whose mark may set off thousands, while no other has settled that.
  struct Doubt {
    std::int64_t line;
    std::string cell;
    char mark;
  };
  std::optional<Doubt> doubt_;
};

}  // namespace slotq
