#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "model/continuous.hpp"
#include "model/formula/expression.hpp"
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
  std::vector<SlottedQueue> then{};  // the further stations of a row
  std::optional<Transient> transient{};
  std::vector<std::string> measure{};  // the further quantities that it asks for
  double load = 0;                     // of the first station; NaN if it is not known
  // The stations, from 0, of which the laws alone cannot tell whether they are stable. A simulation's pilot then does.
  std::vector<std::size_t> of_open_stability{};

  std::string name{};
  Params params{};
  Definitions definitions{};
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

  // The stations of a slotted model, in the order in which a packet meets them.
  [[nodiscard]] std::vector<const SlottedQueue*> stations() const {
    std::vector<const SlottedQueue*> all{slotted()};
    for (const SlottedQueue& further : then) all.push_back(&further);
    return all;
  }

  // What shapes the queue's behaviour. A transient and further quantities only add to what is observed of it.
  [[nodiscard]] Features features() const {
    if (slotted() == nullptr)
      return Features{continuous_time} + (capacity() ? Features{finite_capacity} : Features{}) +
             Servers{.count = continuous()->servers}.features();
    Features all;
    for (const SlottedQueue* station : stations()) all = all + features_of(*station);
    return all;
  }
};

// What the names of a station's quantities start with: nothing for the first, and "station2." for the next.
inline std::string station_prefix(std::size_t index) {
  return index == 0 ? "" : "station" + std::to_string(index + 1) + ".";
}

// A load of 1 or more. A product such as (1/3) * 3 may round to just below 1, and counts as 1.
inline bool is_saturated(double load) { return load >= 1 - 1e-14; }

}  // namespace slotq
