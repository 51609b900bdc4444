#pragma once

#include "tests/analytic/printed_formulas/thesis_fifo.hpp"

// Chapter 6 as printed: one reservation. The content is (5.20) with A_T; (6.58) is not it (docs/reference/errata.md).
namespace slotq::analytic::iid::thesis {

// Section 6.5: general service.
template <class Real>
struct OneReservation {
  Law<Real> A1;
  Law<Real> AT;
  Law<Real> S;
  Real lambda1 = A1.mean;
  Real lambda2 = AT.mean - A1.mean;
  Real mu = S.mean;
  Real p0 = 1 - AT.mean * mu;  // (6.57)
  Real a0 = A1(0);

  // (6.17) at z = 1
  [[nodiscard]] Real phi() const { return (a0 - A1(S(a0))) / (a0 - AT(S(a0))); }

  // (6.70)
  [[nodiscard]] Real high_delay(const Real& z) const {
    const Real s = S(z);
    return p0 / lambda1 * s *
           ((1 - A1(s)) / (1 - s) + (z - 1) * (1 - a0) / (z - a0) * (A1(s) - a0) / (z - AT(s)) +
            (AT(s) - 1) / (z - AT(s)) * (s - A1(s) + (1 - s) * a0) / (1 - s) +
            (1 - a0) * (1 - a0) * (S(a0) - s + (s - 1) * phi()) / ((z - a0) * (1 - S(a0))));
  }

  // (6.71)
  [[nodiscard]] Real mean_high_delay() const {
    return mu * (2 + AT.second * mu / (2 * p0) + (A1.second - 2 * AT.mean) / (2 * lambda1) -
                 p0 / lambda1 * (1 - a0) / (1 - S(a0)) * (1 - phi())) +
           AT.mean * S.second / (2 * p0);
  }

  // (6.74), last line
  [[nodiscard]] Real V(const Real& z) const {
    return p0 / lambda2 * (1 - z) / (1 - S(z)) * (AT(S(z)) - A1(S(z))) / (z - AT(S(z)));
  }

  // (6.76)
  [[nodiscard]] Real low_delay(const Real& z) const { return S(z) * (S(z) * V(z) + (1 - S(z)) * V(z * a0)); }

  // (6.77)
  [[nodiscard]] Real mean_low_delay() const {
    return mu * (2 + AT.second * mu / (2 * p0) + (AT.second - A1.second) / (2 * lambda2) - V(a0)) +
           AT.mean * S.second / (2 * p0);
  }

  // (6.80), which is also (6.40)
  [[nodiscard]] Real high_residue(const Real& zd) const {
    const Real s = S(zd);
    return p0 * (zd - 1) * s / (lambda1 * (1 - AT.slope(s) * S.slope(zd))) *
           ((s - A1(s)) / (1 - s) + (a0 * (zd - 1) + (1 - a0) * A1(s)) / (zd - a0));
  }

  // (6.81)
  [[nodiscard]] Real low_residue(const Real& zd) const {
    const Real s = S(zd);
    return p0 / lambda2 * s * s * (1 - zd) / (1 - s) * (zd - A1(s)) / (1 - AT.slope(s) * S.slope(zd));
  }
};

// Section 6.4: S is geometric on 1, 2, ... with mean 1 / sigma.
template <class Real>
struct GeometricReservation {
  OneReservation<Real> m;
  Real sigma = 1 / m.mu;

  // (6.24)
  [[nodiscard]] Real high_delay(const Real& z) const {
    const Real s = m.S(z);
    const Real a0 = m.a0;
    return m.p0 * s / m.lambda1 *
           ((1 - m.A1(s)) / (1 - s) - (1 - a0) * s / z -
            (1 - m.AT(s)) / (z - m.AT(s)) * ((s - m.A1(s)) / (1 - s) + a0) +
            (1 - z) * (1 - a0) / (z - a0) * ((a0 - m.A1(s)) / (z - m.AT(s)) - a0 * s / (z * m.S(a0)) * m.phi()));
  }

  // (6.25)
  [[nodiscard]] Real mean_high_delay() const {
    return (2 + m.AT.second / (2 * sigma * m.p0) + (m.A1.second - 2 * m.AT.mean) / (2 * m.lambda1)) / sigma -
           m.p0 / m.lambda1 * m.a0 / m.S(m.a0) * (1 - m.phi()) + m.AT.mean * m.S.second / (2 * m.p0);
  }

  // (6.29)
  [[nodiscard]] Real V(const Real& z) const {
    const Real s = m.S(z);
    return sigma * m.p0 / m.lambda2 * z / s * (m.AT(s) - m.A1(s)) / (z - m.AT(s));
  }

  // (6.34)
  [[nodiscard]] Real low_delay(const Real& z) const { return m.S(z) * (m.S(z) * V(z) + (1 - m.S(z)) * V(z * m.a0)); }

  // (6.35)
  [[nodiscard]] Real mean_low_delay() const {
    return (2 + m.AT.second / (2 * sigma * m.p0) + (m.AT.second - m.A1.second) / (2 * m.lambda2) - V(m.a0)) / sigma +
           m.AT.mean * m.S.second / (2 * m.p0);
  }

  // (6.41)
  [[nodiscard]] Real low_residue(const Real& zd) const {
    const Real s = m.S(zd);
    return sigma * m.p0 * zd * s / m.lambda2 * (zd - m.A1(s)) / (1 - m.AT.slope(s) * m.S.slope(zd));
  }
};

}  // namespace slotq::analytic::iid::thesis
