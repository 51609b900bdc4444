#pragma once

#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "model/data/column.hpp"

namespace slotq {

// How finely a column is written. A single cell does not tell, since zeros at its end may have been dropped.
struct ColumnDigits {
  double last_digit = std::numeric_limits<double>::infinity();  // the least worth of one
  int significant = 0;                                          // the most of any cell
};

// Measured arrivals, which stay in their file. docs/reference/data.md gives their meaning.
struct Trace {
  DataColumn column;
  std::string file{};                  // as the model names it
  double slot = 1;                     // in the file's time unit
  double unit = 1;                     // of the sizes: so much takes one slot of service
  std::optional<std::string> high{};   // the label of a high packet, as class_label() gives it
  std::vector<std::string> classes{};  // the labels, the lowest first; none if the classes are just high and low
  bool classes_are_ranked = true;      // and not just found in the file
  std::int64_t repeat = 1;

  // Found by reading it through.
  std::int64_t lateness = 0;           // the most slots by which a row lies before one above it
  std::optional<ColumnDigits> grid{};  // set if a time that these digits cannot tell from a slot's edge is on it
  std::int64_t first_slot = 0;         // counted from time 0
  std::int64_t slots = 0;
  std::int64_t longest_gap = 0;         // the most slots in a row that the file has no row for
  std::vector<std::int64_t> packets{};  // by PacketClass
  double work = 0;                      // the sum of the packets' own service times
  bool mixes_sizes = false;             // in some slot, so that the order within it matters
  std::int64_t rows = 0;
  double span = 0;  // from the earliest time to the latest; for counts, the slots
  ColumnAccount account{};

  [[nodiscard]] bool has_sizes() const { return column.sizes.has_value(); }
  [[nodiscard]] std::int64_t all_packets() const {
    return std::accumulate(packets.begin(), packets.end(), std::int64_t{0});
  }
};

}  // namespace slotq
