#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "model/continuous.hpp"
#include "model/expression.hpp"
#include "model/slotted.hpp"

namespace slotq {

struct Transient {
  struct Time {
    double value;
    std::string label;  // as written in the file; the quantity is "content@" + label
  };
  std::vector<Time> times;  // increasing
  std::int64_t content = 0;
  std::size_t state = 0;  // of the line or the server, from 0
};

// A validated model: what both the simulator and the solvers take.
struct Model {
  std::variant<SlottedQueue, ContinuousQueue> queue;
  std::optional<Transient> transient{};
  std::vector<std::string> measure{};  // the further quantities that it asks for
  double load = 0;

  std::string name{};
  Params params{};
  std::vector<std::string> claims{};    // for slotq check
  std::string source{};                 // compact JSON that reads back as this model, overrides included
  std::string folder{};                 // in which its data files are found
  std::string data_digest{};            // stands for the content of the data files that it names
  std::vector<std::string> warnings{};  // what reading had to mend

  [[nodiscard]] const SlottedQueue* slotted() const { return std::get_if<SlottedQueue>(&queue); }
  [[nodiscard]] const ContinuousQueue* continuous() const { return std::get_if<ContinuousQueue>(&queue); }
  [[nodiscard]] bool has_trace() const { return slotted() != nullptr && slotted()->trace() != nullptr; }
  [[nodiscard]] std::optional<std::int64_t> capacity() const {
    return slotted() != nullptr ? slotted()->admission.capacity : continuous()->capacity;
  }

  // What shapes the queue's behaviour. A transient and further quantities only add to what is observed of it.
  [[nodiscard]] Features features() const {
    if (slotted() != nullptr) return features_of(*slotted());
    return capacity() ? Features{continuous_time, finite_capacity} : Features{continuous_time};
  }
};

// A load of 1 or more. A product such as (1/3) * 3 may round to just below 1, and counts as 1.
inline bool is_saturated(double load) { return load >= 1 - 1e-14; }

}  // namespace slotq
