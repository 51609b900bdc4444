#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/data/rows.hpp"
#include "model/data/trace.hpp"

namespace slotq {

// In the form in which labels are compared: in lower case, and 1.0 as 1.
std::string class_label(std::string_view cell);

// The labels in the file, as it first spells them and in falling order; none if they are all high, low, 1 or 0.
std::vector<std::string> classes_in_file(const DataColumn& column);

// Gives each row of a trace its class.
class ClassLabels {
 public:
  explicit ClassLabels(const Trace& trace) : trace_(trace) {}

  // From 0 for the lowest.
  std::size_t class_of(const Rows& rows);

 private:
  [[nodiscard]] std::size_t look_up(const Rows& rows) const;

  const Trace& trace_;
  std::map<std::string, std::size_t, std::less<>> known_;  // by the cell as it is written
};

}  // namespace slotq
