#pragma once

#include <functional>

// The closed forms of Feyaerts's thesis as printed, to be read beside it. They are 0/0 at z = 1 and cancel near it,
// so the solvers take their digits from recursions; tests/analytic/iid/thesis_test.cpp holds the two together.
// Real may be a multiprecision type.
namespace slotq::analytic::iid::thesis {

template <class Real>
struct Law {
  std::function<Real(Real)> pgf;
  std::function<Real(Real)> slope;
  Real mean;
  Real second;  // the second derivative of the pgf at 1

  Real operator()(const Real& z) const { return pgf(z); }
};

// Chapter 5.
template <class Real>
struct GiGi1 {
  Law<Real> A;
  Law<Real> S;
  Real lambda = A.mean;
  Real mu = S.mean;
  Real p0 = 1 - lambda * mu;  // (5.18)

  // (5.20)
  [[nodiscard]] Real content(const Real& z) const { return p0 * S(A(z)) * (z - 1) / (z - S(A(z))); }

  // (5.21)
  [[nodiscard]] Real mean_content() const {
    return lambda * mu + (A.second * mu + lambda * lambda * S.second) / (2 * p0);
  }

  // (5.29)
  [[nodiscard]] Real delay(const Real& z) const {
    return p0 * S(z) * (z - 1) * (1 - A(S(z))) / (lambda * (1 - S(z)) * (z - A(S(z))));
  }

  // (5.30)
  [[nodiscard]] Real mean_delay() const {
    return mu + (A.second * mu + lambda * lambda * S.second) / (2 * lambda * p0);
  }

  // z_d = A(S(z_d)), by Newton's method from a point near it.
  [[nodiscard]] Real pole(Real z) const {
    for (int step = 0; step < 8; ++step) z -= (z - A(S(z))) / denominator_slope(z);
    return z;
  }
  [[nodiscard]] Real denominator_slope(const Real& z) const { return 1 - A.slope(S(z)) * S.slope(z); }

  // (5.31)
  [[nodiscard]] Real residue(const Real& zd) const {
    return p0 * S(zd) * (zd - 1) * (zd - 1) / (lambda * (S(zd) - 1) * denominator_slope(zd));
  }
};

}  // namespace slotq::analytic::iid::thesis
