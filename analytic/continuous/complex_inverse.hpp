#pragma once

#include <Eigen/Core>
#include <utility>

#include <complex>
#include "model/stop.hpp"

namespace slotq::analytic::continuous {

using Complex = std::complex<double>;
using ComplexMat = Eigen::MatrixXcd;
using ComplexColumn = Eigen::VectorXcd;

// Gauss-Jordan elimination in place. The matrix must be diagonally dominant, so that it needs no pivoting.
inline ComplexMat dominant_inverse(ComplexMat m) {
  for (Eigen::Index k = 0; k < m.rows(); ++k) {
    throw_if_stopped();
    m.row(k) *= 1.0 / std::exchange(m(k, k), 1);
    for (Eigen::Index i = 0; i < m.rows(); ++i)
      if (i != k) m.row(i) -= std::exchange(m(i, k), 0) * m.row(k);
  }
  return m;
}

}  // namespace slotq::analytic::continuous
