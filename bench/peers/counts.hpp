#pragma once

#include <cstddef>
#include <cstdio>
#include <initializer_list>
#include <vector>

// A peer's histogram.
struct Counts {
  void add(std::size_t value) {
    if (value >= of.size()) of.resize(2 * value + 1);
    ++of[value];
  }

  std::vector<long> of;
};

// The mean over all the `delays`. The other histograms are read too, so that the compiler must keep them.
inline double mean_of(std::initializer_list<const Counts*> delays, std::initializer_list<const Counts*> others) {
  double sum = 0;
  double count = 0;
  for (const Counts* delay : delays)
    for (std::size_t value = 0; value < delay->of.size(); ++value) {
      sum += static_cast<double>(value) * static_cast<double>(delay->of[value]);
      count += static_cast<double>(delay->of[value]);
    }
  volatile long read = 0;
  for (const Counts* other : others)
    for (const long times : other->of) read = read + times;
  return sum / count;
}

inline int print_mean(double mean) { return std::printf("%.9g\n", mean) < 0 ? 1 : 0; }
