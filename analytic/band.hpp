#pragma once

#include <cstddef>
#include <vector>

#include "analytic/work.hpp"

namespace slotq::analytic {

// Non-negative weights on the integers first, first + 1, ...; all others are zero.
struct Band {
  std::size_t first = 0;
  std::vector<double> p{};

  [[nodiscard]] bool empty() const { return p.empty(); }
  [[nodiscard]] std::size_t end() const { return first + p.size(); }
  [[nodiscard]] double operator[](std::size_t n) const { return n >= first && n < end() ? p[n - first] : 0; }
  [[nodiscard]] double sum(std::size_t from = 0) const;

  [[nodiscard]] double at(double z) const;  // the sum of p[n] z^n
  // Of the law that results when the sum is scaled to 1; taken about the mean, so accurate however far out that is.
  [[nodiscard]] double variance() const;

  void add(double factor, const Band& other);
  // Removes the weights at n and above, and returns them.
  Band split_off(std::size_t n);
  // Each drops weights from its end as long as they sum to at most `negligible`.
  void trim_front(double negligible);
  void trim_back(double negligible);
};

// The convolution below `length`. It is summed term by term: a Fourier transform would bury small weights in
// the rounding of large ones.
Band convolve(const Band& a, const Band& b, std::size_t length, WorkMeter& meter);

double dot(const double* a, const double* b, std::size_t count);

}  // namespace slotq::analytic
