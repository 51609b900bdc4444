#pragma once

#include <cmath>
#include <vector>

#include "tests/analytic/printed_formulas/thesis_fifo.hpp"

// Chapter 7 as printed: the NT-policy with Bernoulli arrivals, for 1 < N <= T. Its binomial terms are all taken from
// the recursion (7.13); at N = 400 they still need the exponent range of a long double.
namespace slotq::analytic::iid::thesis {

// What sections 7.4 and 7.5 share.
template <class Real>
class Thresholds {
 public:
  Thresholds(Real rate, int count, int timer)
      : lambda(rate), N(count), T(timer), q_(T + 2, std::vector<Real>(N + 1, Real(0))) {
    q_[1][1] = 1;
    for (int m = 2; m <= T + 1; ++m)
      for (int n = 1; n <= N; ++n) q_[m][n] = (1 - lambda) * q_[m - 1][n] + lambda * q_[m - 1][n - 1];
  }

  // q_{1,m,n} = C(m-1, n-1) lambda^(n-1) (1 - lambda)^(m-n), (7.13)
  [[nodiscard]] const Real& q(int m, int n) const { return q_[m][n]; }
  // (7.1)
  [[nodiscard]] Real A(const Real& z) const { return 1 - lambda + lambda * z; }
  // (7.19), (7.48)
  [[nodiscard]] Real empty_phase(const Real& z) const { return lambda * z / (1 - (1 - lambda) * z); }

  Real lambda;
  int N;
  int T;

 private:
  std::vector<std::vector<Real>> q_;
};

template <class Term>
auto sum(int first, int last, Term term) {
  decltype(term(first)) total = 0;
  for (int i = first; i <= last; ++i) total += term(i);
  return total;
}

// Section 7.4: one-slot service.
template <class Real>
struct OneSlotPolicy : Thresholds<Real> {
  using Base = Thresholds<Real>;
  using Base::A, Base::Base, Base::empty_phase, Base::lambda, Base::N, Base::q, Base::T;

  // (7.14), (7.15)
  [[nodiscard]] Real q2(int n) const {
    return (sum(n, N - 1, [&](int j) { return q(T + 1, j); }) + omega()) / (1 - lambda);
  }

  // (7.22)
  [[nodiscard]] Real accumulating_phase(const Real& z) const { return accumulating_phase(N, T, z); }
  [[nodiscard]] Real accumulating_phase(int count, int timer, const Real& z) const {
    using std::pow;
    return lambda * sum(count - 1, timer - 1, [&](int m) { return q(m, count - 1) * pow(z, m); }) +
           pow(z, timer) * sum(1, count - 1, [&](int n) { return q(timer, n); });
  }

  // (7.24)
  [[nodiscard]] Real omega() const {
    return lambda * sum(N - 1, T, [&](int m) { return q(m, N - 1); });
  }

  // Phi_{1,2}(x, y), (7.28) with (7.26)
  [[nodiscard]] Real phases(const Real& x, const Real& y) const {
    using std::pow;
    const Real delta = (1 - lambda) * y / (1 - lambda * y);
    return lambda * pow(delta, N) * sum(N - 1, T - 1, [&](int m) { return q(m, N - 1) * pow(x, m); }) +
           pow(x, T) * sum(1, N - 1, [&](int n) { return q(T, n) * pow(delta, n) * A(delta); });
  }

  // (7.29)
  [[nodiscard]] Real serving_phase(const Real& z) const { return phases(1, z); }
  // (7.31)
  [[nodiscard]] Real cycle(const Real& z) const { return empty_phase(z) * phases(z, z); }

  // (7.32); its middle term is p_1 / p_{1,1,1}.
  [[nodiscard]] Real mean_cycle() const {
    return 1 / lambda + accumulating_slots() + sum(1, N, [&](int n) { return q2(n); });
  }
  [[nodiscard]] Real accumulating_slots() const {
    return sum(1, N - 1, [&](int n) { return sum(n, T, [&](int m) { return q(m, n); }); });
  }

  // (7.35)
  [[nodiscard]] Real empty_delay(const Real& z) const { return z * accumulating_phase(z); }

  // (7.38), mended: its second sum starts at N - 1, and its inner bracket is (7.22) for N - n and T - m.
  [[nodiscard]] Real accumulating_delay(const Real& z) const {
    using std::pow;
    const auto later = [&](int n) {
      return pow(z, n + 1) * sum(n, T - 1, [&](int m) { return q(m, n) * accumulating_phase(N - n, T - m, z); });
    };
    return (sum(1, N - 1, [&](int n) { return q(T, n) * pow(z, n + 1); }) +
            pow(z, N) * sum(N - 1, T - 1, [&](int m) { return q(m, N - 1); }) + sum(1, N - 2, later)) /
           accumulating_slots();
  }

  // (7.40)
  [[nodiscard]] Real serving_delay(const Real& z) const {
    using std::pow;
    return sum(1, N, [&](int n) { return q2(n) * pow(z, n); }) / (lambda * mean_cycle());
  }

  // (7.42) with (7.33)
  [[nodiscard]] Real delay(const Real& z) const {
    return (empty_delay(z) / lambda + accumulating_slots() * accumulating_delay(z)) / mean_cycle() +
           lambda * serving_delay(z);
  }
};

// Section 7.5: general service.
template <class Real>
struct GeneralPolicy : Thresholds<Real> {
  using Base = Thresholds<Real>;
  using Base::A, Base::empty_phase, Base::lambda, Base::N, Base::q, Base::T;

  GeneralPolicy(const Base& thresholds, const Law<Real>& service) : Base(thresholds), S(service) {}

  Law<Real> S;
  Real rho = lambda * S.mean;

  // Phi_1^<N>(z), (7.51)
  [[nodiscard]] Real count_reached(const Real& z) const {
    using std::pow;
    return sum(N - 1, T, [&](int t) { return lambda * q(t, N - 1) * pow(z, t); });
  }
  // (7.52)
  [[nodiscard]] Real omega() const { return count_reached(1); }

  // A_T^<not N>(z), (7.53); at 1 it is (7.54).
  [[nodiscard]] Real timer_expired(const Real& z) const {
    using std::pow;
    return sum(0, N - 2, [&](int j) { return q(T + 1, j + 1) * pow(z, j); });
  }

  // (7.56)
  [[nodiscard]] Real accumulating_phase(const Real& z) const {
    using std::pow;
    return count_reached(z) + timer_expired(1) * pow(z, T);
  }

  // (7.57)
  [[nodiscard]] Real Psi(const Real& z) const {
    using std::pow;
    return omega() * pow(z, N) + z * timer_expired(z);
  }
  [[nodiscard]] Real mean_Psi() const {
    return omega() * N + sum(1, N - 1, [&](int n) { return n * q(T + 1, n); });
  }

  // (7.58), with one derivative
  [[nodiscard]] Real mean_accumulating_phase() const {
    return timer_expired(1) * T + sum(N - 1, T, [&](int t) { return t * lambda * q(t, N - 1); });
  }

  // (7.60), iterated from 0 to its least root; z < 1.
  [[nodiscard]] Real Delta(const Real& z) const {
    Real delta = 0;
    for (Real next = S(z * A(0)); next > delta; next = S(z * A(delta))) delta = next;
    return delta;
  }

  // (7.62)
  [[nodiscard]] Real serving_phase(const Real& z) const { return Psi(Delta(z)); }
  // (7.63)
  [[nodiscard]] Real mean_serving_phase() const { return S.mean * mean_Psi() / (1 - rho); }

  // (7.65)
  [[nodiscard]] Real cycle(const Real& z) const {
    using std::pow;
    const Real delta = Delta(z);
    return empty_phase(z) * (pow(z, T) * delta * timer_expired(delta) + count_reached(z) * pow(delta, N));
  }
  // (7.66)
  [[nodiscard]] Real mean_cycle() const { return 1 / lambda + mean_accumulating_phase() + mean_serving_phase(); }

  // (7.68) with (7.67)
  [[nodiscard]] Real by_phase(const Real& empty, const Real& accumulating, const Real& serving) const {
    return (empty / lambda + mean_accumulating_phase() * accumulating + mean_serving_phase() * serving) / mean_cycle();
  }
  [[nodiscard]] Real content(const Real& z) const { return by_phase(1, accumulating_content(z), serving_content(z)); }
  [[nodiscard]] Real delay(const Real& z) const {
    return by_phase(empty_delay(z), accumulating_delay(z), serving_delay(z));
  }

  // (7.70)
  [[nodiscard]] Real empty_delay(const Real& z) const { return S(z) * accumulating_phase(z); }

  // (7.78) with (7.77) and (7.79)
  [[nodiscard]] Real accumulating_content(const Real& z) const {
    using std::pow;
    return sum(1, N - 1, [&](int k) { return pow(z, k) * sum(k, T, [&](int t) { return q(t, k); }); }) /
           mean_accumulating_phase();
  }

  // (7.81) with (7.82). Phi_1^(N-j, t)(z) is (7.56), its two parts carried from one t to the next.
  [[nodiscard]] Real accumulating_delay(const Real& z) const {
    using std::pow;
    Real total = 0;
    for (int j = 1; j < N; ++j) {
      Real reached = N - j == 1 ? 1 : 0;
      Real not_reached = 1 - reached;
      Real z_to_t = 1;
      Real over_t = 0;
      for (int t = 0; t < T; ++t, z_to_t *= z) {
        const Real just_now = lambda * q(t, N - j - 1);
        reached += just_now * z_to_t;
        not_reached -= just_now;
        over_t += q(T - t, j) * (reached + not_reached * z_to_t);
      }
      total += over_t * pow(S(z), j + 1);
    }
    return total / mean_accumulating_phase();
  }

  // (7.91)
  [[nodiscard]] Real serving_content(const Real& z) const {
    return z * (1 - rho) / (S.mean * mean_Psi()) * (Psi(z) - 1) / (A(z) - 1) * (S(A(z)) - 1) / (z - S(A(z)));
  }

  // (7.93)
  [[nodiscard]] Real serving_delay(const Real& z) const {
    return S(z) * (1 - rho) / (S.mean * mean_Psi()) * (1 - Psi(S(z))) / (A(S(z)) - z);
  }
};

}  // namespace slotq::analytic::iid::thesis
