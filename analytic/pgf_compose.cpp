// Compositions of generating functions. The outer one is listed so far that its rest, raised through the inner
// one, lies wholly past the inner head; there only its moments matter.
#include <algorithm>

#include "analytic/pgf.hpp"

namespace slotq::analytic {
namespace {

// A number of factors G whose product has no weight left in the head.
std::size_t factors_to_clear_head(const Pgf& g) {
  const std::size_t length = g.grid.length;
  if (length == 0) return 0;
  if (g.head.empty()) return 1;
  if (g.head.first > 0) return (length + g.head.first - 1) / g.head.first;
  return g.grid.trials_for(length, g.mass_above_zero());
}

// `times_inner` multiplies by G.
template <class Step>
Pgf compose_by(const PgfSource& f, const Pgf& g, Step times_inner) {
  if (g.grid.length == 0) return {g.grid, {}, compose(f(g.grid).rest, g.rest)};
  if (g.mass_above_zero() == 0) return Pgf::monomial(g.grid, 0, f(g.grid.with_length(0)).mass());
  const Pgf outer = f(g.grid.with_length(factors_to_clear_head(g)));
  Pgf sum{g.grid};
  Pgf term = power(g, outer.head.first);
  for (const double weight : outer.head.p) {
    sum.add(weight, term);
    term = times_inner(term);
  }
  if (outer.rest.c[0] > 0) {
    term = term * power(g, outer.grid.length - outer.head.end());
    sum.rest = sum.rest + term.rest * compose(outer.rest, g.moments());
  }
  sum.trim();
  return sum;
}

}  // namespace

Pgf compose(const PgfSource& f, const Pgf& g) {
  const bool is_z = g.head.first == 1 && g.head.p.size() == 1 && g.rest.c[0] == 0;
  if (is_z) return f(g.grid);
  return compose_by(f, g, [&](const Pgf& term) { return term * g; });
}

Pgf compose_geometric(const PgfSource& f, double p, const Grid& grid) {
  return compose_by(f, plus_geometric(Pgf::one(grid), p), [&](const Pgf& term) { return plus_geometric(term, p); });
}

Pgf divided_difference(const PgfSource& f, const Pgf& g, const Pgf& h) {
  const Grid& grid = g.grid;
  if (grid.length == 0) return {grid, {}, divided_difference(f(grid).rest, g.rest, h.rest)};
  const Pgf outer = f(grid.with_length(std::max(factors_to_clear_head(g), factors_to_clear_head(h)) + 1));
  Pgf sum{grid};
  Pgf h_power = power(h, outer.head.first);
  Pgf term = power_sum(g, h, outer.head.first);
  for (const double weight : outer.head.p) {
    sum.add(weight, term);
    term = term * g + h_power;
    h_power = h_power * h;
  }
  if (outer.rest.c[0] > 0) {
    const std::size_t gap = outer.grid.length - outer.head.end();
    term = term * power(g, gap) + h_power * power_sum(g, h, gap);
    h_power = h_power * power(h, gap);
    sum.rest = sum.rest + term.rest * compose(outer.rest, g.moments()) +
               h_power.rest * divided_difference(outer.rest, g.moments(), h.moments());
  }
  sum.trim();
  return sum;
}

}  // namespace slotq::analytic
