#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "model/markov_chain.hpp"

namespace slotq {

// The discrete phase-type law: the number of steps until a Markov chain is absorbed (Neuts). P(n) = beta S^(n-1) exit
// for n >= 1. Copies share their tables.
class PhaseType {
 public:
  // Each row of S and its exit sum to 1, and absorption is certain. Phases that cannot be reached are dropped.
  PhaseType(const std::vector<double>& beta, const Matrix& s, const std::vector<double>& exit);

  [[nodiscard]] const std::vector<double>& beta() const;
  [[nodiscard]] const Matrix& s() const;
  [[nodiscard]] const std::vector<double>& exit() const;

  [[nodiscard]] double pmf(std::int64_t n) const;
  [[nodiscard]] double tail(std::int64_t n) const;
  [[nodiscard]] double factorial_moment(int k) const;
  [[nodiscard]] double pgf(double z) const;  // infinity from the radius on
  [[nodiscard]] double pgf_derivative(double z) const;
  [[nodiscard]] double radius() const;  // infinity if the values are bounded

  // The law in proportion to P(n) z^n, for z below the radius.
  [[nodiscard]] PhaseType tilted(double z) const;

 private:
  struct Tables;
  std::shared_ptr<const Tables> tables_;
};

}  // namespace slotq
