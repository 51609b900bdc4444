#pragma once

#include <array>
#include <cstddef>

#include "model/distribution.hpp"

namespace slotq::analytic {

// A generating function near z = 1: c[k] is its k-th derivative there over k!, so c[0] is the mass and c[1] the
// mean. Sums, products and compositions of these add only non-negative terms, where the closed forms are 0/0.
// A moment that diverges is infinity, and zero times infinity is zero.
//
// A division by z - 1 or a derivative uses up c[3]; what is left still gives the mean and the variance.
struct Taylor {
  static constexpr std::size_t terms = 4;
  std::array<long double, terms> c{};

  static Taylor constant(long double value) { return {{value, 0, 0, 0}}; }
  static Taylor z_to_the(long double n) { return {{1, n, n * (n - 1) / 2, n * (n - 1) * (n - 2) / 6}}; }
  static Taylor of(const Distribution& law);

  // Of the law that results when the mass is scaled to 1.
  [[nodiscard]] double mean() const { return static_cast<double>(c[1] / c[0]); }
  [[nodiscard]] double variance() const;

  // One step of Horner's rule: this becomes value + z * this.
  void prepend(long double value) { c = {c[0] + value, c[1] + c[0], c[2] + c[1], c[3] + c[2]}; }

  // This minus its value at 1.
  [[nodiscard]] Taylor less_mass() const { return {{0, c[1], c[2], c[3]}}; }
  [[nodiscard]] Taylor excess() const { return {{c[1], c[2], c[3], 0}}; }  // (F(z) - F(1)) / (z - 1)
  [[nodiscard]] Taylor derivative() const { return {{c[1], 2 * c[2], 3 * c[3], 0}}; }
};

Taylor operator+(const Taylor& f, const Taylor& g);
Taylor operator*(long double factor, const Taylor& f);
Taylor operator*(const Taylor& f, const Taylor& g);

// F(G(z)), for G(1) = 1.
Taylor compose(const Taylor& f, const Taylor& g);

// (F(G) - F(H)) / (G - H), for G(1) = H(1) = 1.
Taylor divided_difference(const Taylor& f, const Taylor& g, const Taylor& h);

// 1 / (1 - F(z)); the caller knows deficit = 1 - F(1) better than a subtraction would.
Taylor geometric_sum(const Taylor& f, long double deficit);

// F(z) / (z - root), given gap = 1 - root > 0.
Taylor divide_by_linear(const Taylor& f, long double gap);

}  // namespace slotq::analytic
