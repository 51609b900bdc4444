#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "model/data/column.hpp"

namespace slotq {

// Measured arrivals, which stay in their file. docs/data.md gives their meaning.
struct Trace {
  enum class Holds : std::uint8_t { counts, times, gaps };

  DataColumn column;
  Holds holds = Holds::counts;
  double slot = 1;                    // in the file's time unit
  std::optional<std::string> high{};  // the label of a high packet, as class_label() gives it
  std::int64_t repeat = 1;

  // Found by reading it through.
  std::int64_t first_slot = 0;  // counted from time 0
  std::int64_t slots = 0;
  std::array<std::int64_t, 2> packets{};  // by PacketClass
};

}  // namespace slotq
