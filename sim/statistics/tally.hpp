#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace slotq::sim {

// The values that one quantity took in one replication. A value's weight is 1, or the time for which it held.
struct Sample {
  double weight = 0;
  double mean = 0;
  double m2 = 0;  // the weighted sum of squared deviations from the mean
  double least = 0;
  double most = 0;
  std::vector<double> bins{};  // the weight on the integer i, or on (grid[i - 1], grid[i]]
  double beyond = 0;           // the weight past the last bin, which is then the last that this quantity can have
  std::vector<double> grid{};  // empty for an integer quantity

  // If few values of a wide range occur, only those have a bin, besides 0 and the last. This then has the bins' values.
  std::vector<std::uint32_t> values{};

  [[nodiscard]] std::int64_t value_of_bin(std::size_t i) const {
    return values.empty() ? static_cast<std::int64_t>(i) : values[i];
  }
  [[nodiscard]] std::size_t width() const { return values.empty() ? bins.size() : values.back() + 1; }
  [[nodiscard]] Sample listed() const;  // with a bin for every value

  // An integer quantity, from the weight on each value.
  static Sample of_integers(std::vector<double> weights, std::vector<std::uint32_t> values = {});

  // Joins another part of the same replication.
  Sample& operator+=(const Sample& other);
};

struct Ratio {
  enum class Kind : std::uint8_t {
    probability,
    rate,         // not negative
    constant,     // fixed by the rules of the model
    balance,      // a difference whose mean should be 0
    diagnostic,   // only for the warnings
    correlation,  // from -1 to 1
  };
  double numerator = 0;
  double denominator = 0;
  Kind kind = Kind::probability;
};

// The contributions of independent weighted paths to one estimate of a rare event.
struct WeightSums {
  double sum = 0;
  double squares = 0;
  double largest = 0;

  WeightSums& operator+=(const WeightSums& other);
};

// What one replication measured, under the names of the model's catalogue.
struct Tally {
  double length = 0;  // measured slots or time
  std::map<std::string, Sample> quantities{};
  std::map<std::string, Ratio> ratios{};
  std::map<std::string, std::vector<WeightSums>> weights{};  // of a far tail, by point

  // Adds what follows from "content" and "delay": the empty probability, the throughput and Little's law.
  void derive_common_ratios();

  // Takes in what one station of a row measured, under names that start with the prefix.
  void add_station(const std::string& prefix, Tally own);
};

// Counts an integer quantity. Values past the longest listed distribution keep their moments only.
class Histogram {
 public:
  void add(std::int64_t value, std::uint64_t times = 1) {
    if (static_cast<std::size_t>(value) < counts_.size()) [[likely]] {
      counts_[value] += times;
    } else {
      add_large(value, times);
    }
  }

  void remove(std::size_t value);                         // that was added
  void add_each(std::int64_t first, std::int64_t count);  // of that many consecutive values
  Histogram& operator+=(const Histogram& other);

  // The counts of the values below `size`, to be added to directly.
  std::uint64_t* counts(std::size_t size);

  [[nodiscard]] std::int64_t total() const;
  [[nodiscard]] Sample sample() const;

 private:
  void add_large(std::int64_t value, std::uint64_t times);

  void absorb_scattered();

  std::vector<std::uint64_t> counts_;
  // Large values wait here while they are few, so that a wide histogram costs no more than its values.
  std::vector<std::pair<std::uint32_t, std::uint64_t>> scattered_;
  std::size_t scattered_width_ = 0;
  Sample overflow_;
};

}  // namespace slotq::sim
