#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "analytic/band.hpp"
#include "analytic/taylor.hpp"
#include "analytic/work.hpp"
#include "model/distribution.hpp"

namespace slotq::analytic {

// How much of a generating function is kept, and who pays for it.
struct Grid {
  std::size_t length;  // coefficients listed; with 0 only the moments are computed
  double floor;        // a tail below this share of the mass may be dropped
  WorkMeter* meter;

  [[nodiscard]] Grid with_length(std::size_t other) const { return {other, floor, meter}; }

  // So many trials, each a success with probability p, that fewer than `successes` is rarer than the floor.
  [[nodiscard]] std::size_t trials_for(std::size_t successes, double p) const;
};

// A generating function with non-negative coefficients, F(z) = head(z) + z^length rest(z): the first coefficients,
// and the moments of what lies past them. Every operation adds only non-negative terms, so a formula written with
// these gives its probabilities, tails and moments with relative accuracy, however long or heavy the tail.
// The operands of an operation share one grid.
struct Pgf {
  Grid grid;
  Band head{};
  Taylor rest{};

  static Pgf monomial(const Grid& grid, std::size_t power, double weight = 1);
  static Pgf one(const Grid& grid) { return monomial(grid, 0); }
  static Pgf of(const Grid& grid, const Band& weights);
  static Pgf of(const Grid& grid, const Distribution& law);

  // The moments of the part at n and above, divided by z^n; n is at most the length.
  [[nodiscard]] Taylor from(std::size_t n) const;
  [[nodiscard]] Taylor moments() const { return from(0); }
  [[nodiscard]] double mass() const { return head.sum() + static_cast<double>(rest.c[0]); }
  [[nodiscard]] double mass_above_zero() const { return head.sum(1) + static_cast<double>(rest.c[0]); }
  // The weight above n, for each n below `count`, which is at most the length.
  [[nodiscard]] std::vector<double> tails(std::size_t count) const;

  [[nodiscard]] Pgf shortened(std::size_t length) const;
  // The part at n and above divided by z^n, on a grid that is n shorter.
  [[nodiscard]] Pgf without_first(std::size_t n) const;

  // With all the weight above n moved to n, which is below the length.
  [[nodiscard]] Pgf capped(std::size_t n) const;

  void add(double factor, const Pgf& other);
  void trim();
};

// A generating function that can be put on any grid.
using PgfSource = std::function<Pgf(const Grid&)>;
PgfSource source_of(const Distribution& law);
PgfSource source_of(const Band& weights);
PgfSource without_first(const PgfSource& f, std::size_t n);

Pgf operator+(Pgf f, const Pgf& g);
Pgf operator*(double factor, const Pgf& f);
Pgf operator*(const Pgf& f, const Pgf& g);
Pgf normalized(const Pgf& f);
Pgf power(const Pgf& f, std::size_t n);

// (F^n - G^n) / (F - G), the sum of F^i G^j over i + j = n - 1.
Pgf power_sum(const Pgf& f, const Pgf& g, std::size_t n);

// (F(z) - F(1)) / (z - 1), whose coefficients are the tails of F. Like the derivative it can be taken once.
Pgf excess(const Pgf& f);
PgfSource excess(const PgfSource& f);
PgfSource derivative(const PgfSource& f);

// 1 / (1 - F(z)), given deficit = 1 - F(1) > 0.
Pgf geometric_sum(const Pgf& f, double deficit);

// F(z) p z / (1 - (1 - p) z): adds the number of slots up to the next success.
Pgf plus_geometric(const Pgf& f, double p);

// (F(z) - F(a)) / (z - a) for a = 1 - gap, divided from the high end. F(a) needs the coefficients past the head,
// so after k such divisions the last trials_for(k, gap) coefficients are spoilt unless F had ended by then; the
// grid must be that much longer than what is used. The moments are right.
Pgf divided_at(const Pgf& f, double gap);

// F(G(z)) and (F(G) - F(H)) / (G - H), for G and H of mass 1.
Pgf compose(const PgfSource& f, const Pgf& g);
Pgf divided_difference(const PgfSource& f, const Pgf& g, const Pgf& h);

// F(p z / (1 - (1 - p) z)): the slots that F successes take.
Pgf compose_geometric(const PgfSource& f, double p, const Grid& grid);

}  // namespace slotq::analytic
