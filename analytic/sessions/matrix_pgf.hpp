#pragma once

#include <cstdint>
#include <vector>

#include "analytic/chains.hpp"
#include "analytic/sessions/traffic.hpp"
#include "analytic/work.hpp"

namespace slotq::analytic::sessions {

// The fixed cost of a matrix product, in multiply-adds, which is most of the cost for a small matrix.
inline constexpr Index product_overhead = 300;

Mat multiply(const Mat& a, const Mat& b, WorkMeter& meter);

// A pgf, prepared for stochastic matrices as its argument. It only adds positive terms.
class MatrixPgf {
 public:
  explicit MatrixPgf(const Distribution& law) { add(law, 1, 0); }

  [[nodiscard]] Mat operator()(const Mat& x, WorkMeter& meter) const;
  // (F(z) - 1) / (z - 1), whose coefficients are the tails.
  [[nodiscard]] Mat tails(const Mat& x, WorkMeter& meter) const;

 private:
  struct Part {  // weight z^shift times a polynomial or, if that is empty, a geometric pgf
    double weight;
    std::int64_t shift;
    std::vector<double> polynomial{};
    double geometric_mean = 0;
  };

  void add(const Distribution& law, double weight, std::int64_t shift);
  void add_zeta(double s, double weight, std::int64_t shift);

  std::vector<Part> parts_;
};

// Kim's a(z) at a stochastic matrix.
class ArrivalMatrixPgf {
 public:
  explicit ArrivalMatrixPgf(const Traffic& traffic);

  [[nodiscard]] Mat operator()(const Mat& x, WorkMeter& meter) const;
  [[nodiscard]] Mat tails(const Mat& x, WorkMeter& meter) const;

 private:
  std::vector<std::vector<MatrixPgf>> sources_;  // the laws of each, innermost first
};

}  // namespace slotq::analytic::sessions
