// Puts a distribution of the model on a grid.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "analytic/pgf.hpp"

namespace slotq::analytic {
namespace {

constexpr double pmf_cost = 500;  // multiply-adds that a special function takes
// The rest of a law is summed term by term, down to `rest_floor` of its mass, unless it is the larger part. A rest of
// more than `longest_summed_rest` terms is taken as a difference instead, if that loses at most three digits.
constexpr double rest_floor = 1e-22;
constexpr std::int64_t longest_summed_rest = 200'000;
constexpr double least_subtracted_rest = 1e-3;
// From this exponent on, a power law falls so fast that it is cut at the floor like a light tail.
constexpr double light_exponent = 12;

// The probabilities of begin, ..., end - 1, less those at the front that underflow.
Band listed_probabilities(const Distribution& law, std::int64_t begin, std::int64_t end, WorkMeter& meter) {
  // The other families are unimodal, and none underflows at its mean.
  const bool can_have_gaps =
      std::holds_alternative<law::Table>(law.law()) || std::holds_alternative<PhaseType>(law.law());
  if (!can_have_gaps && begin < end && law.pmf(begin) == 0) {
    for (auto positive = static_cast<std::int64_t>(law.mean()); positive - begin > 1;) {
      const std::int64_t middle = begin + (positive - begin) / 2;
      if (law.pmf(middle) == 0) {
        begin = middle;
      } else {
        positive = middle;
      }
    }
  }
  if (begin >= end) return {};
  meter.allocate(static_cast<double>(end - begin));
  meter.spend(pmf_cost * static_cast<double>(end - begin));
  Band band{static_cast<std::size_t>(begin)};
  for (std::int64_t n = begin; n < end; ++n) band.p.push_back(law.pmf(n));
  return band;
}

// The sums of C(n - from, k) n^-s / zeta(s) over n >= from, by expanding the binomials in powers of n.
Taylor zeta_rest(double s, std::int64_t from) {
  const auto power_moment = [&](int j) -> long double {
    const Distribution lighter(law::Zeta{s - j});
    return lighter.tail(from - 1) / lighter.pmf(1) * Distribution(law::Zeta{s}).pmf(1);
  };
  Taylor rest;
  std::vector<long double> binomial{1};
  for (int k = 0; k < static_cast<int>(Taylor::terms); ++k) {
    if (s <= k + 1) rest.c[k] = std::numeric_limits<long double>::infinity();
    for (int j = 0; j <= k && s > k + 1; ++j) rest.c[k] += binomial[j] * power_moment(j);
    rest.c[k] = std::max(rest.c[k], 0.0L);
    binomial.insert(binomial.begin(), 0);
    for (int j = 0; j <= k; ++j) binomial[j] -= static_cast<long double>(from + k) * binomial[j + 1];
    for (long double& coefficient : binomial) coefficient /= k + 1;
  }
  return rest;
}

// The moments of the law past its head, which reaches the end of the grid.
Taylor rest_of_law(const Distribution& law, const Pgf& listed) {
  const Grid& grid = listed.grid;
  const auto length = static_cast<std::int64_t>(grid.length);
  if (length <= law.min()) return Taylor::of(Distribution(law.law(), law.shift() - length));
  if (const auto* zeta = std::get_if<law::Zeta>(&law.law())) return zeta_rest(zeta->s, length - law.shift());

  const double mass = law.tail(length - 1);
  const std::int64_t end = law.upper_quantile(mass * rest_floor) + 1;
  if (mass < 0.5 && (mass < least_subtracted_rest || end - length <= longest_summed_rest))
    return Pgf::of(grid, listed_probabilities(law, length, end, *grid.meter)).rest;
  // Much of the law lies there, so little is lost in taking the head from the whole.
  Taylor rest = Taylor::of(law) + -1.0L * listed.moments();
  rest.c[0] = mass;
  rest = Taylor::z_to_the(-static_cast<long double>(length)) * rest;
  for (long double& moment : rest.c) moment = std::max(moment, 0.0L);
  return rest;
}

}  // namespace

Pgf Pgf::of(const Grid& grid, const Distribution& law) {
  if (grid.length == 0) return {grid, {}, Taylor::of(law)};
  if (law.is_constant()) return monomial(grid, static_cast<std::size_t>(law.min()));
  Pgf listed{grid};
  if (const auto* mixture = std::get_if<law::Mixture>(&law.law())) {
    for (std::size_t i = 0; i < mixture->of.size(); ++i) {
      const Distribution& part = mixture->of[i];
      listed.add(mixture->weights[i], of(grid, Distribution(part.law(), part.shift() + law.shift())));
    }
    return listed;
  }
  const auto length = static_cast<std::int64_t>(grid.length);
  // A power law's far tail has little mass but carries its moments.
  const bool heavy = law.power_law_exponent().value_or(light_exponent) < light_exponent;
  const std::int64_t end = heavy ? length + 1 : law.upper_quantile(grid.floor * law.tail(0)) + 1;
  listed.head = listed_probabilities(law, law.min(), std::min(end, length), *grid.meter);
  if (end > length) listed.rest = rest_of_law(law, listed);
  listed.trim();
  return listed;
}

PgfSource source_of(const Distribution& law) {
  return [law](const Grid& grid) { return Pgf::of(grid, law); };
}

}  // namespace slotq::analytic
