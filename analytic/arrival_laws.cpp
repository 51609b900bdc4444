#include "analytic/arrival_laws.hpp"

#include <algorithm>
#include <cmath>
#include "analytic/findings.hpp"
#include "analytic/sessions/content_moments.hpp"
#include "model/catalogue.hpp"

namespace slotq::analytic {
namespace {

bool is_heavy(const Distribution& law) { return law.power_law_exponent().has_value(); }

// Each session that started n - 1 slots ago is active with the probability Lambda(n) = P(L >= n), so the active ones
// have the mean (8.16) and a variance that is a sum over n.
Taylor moments_of_active(const SessionKind& kind) {
  const double squares = sessions::length_overlap(kind.length).squares.value;
  const long double mean = kind.starts.mean() * kind.length.mean();
  const long double variance = kind.starts.mean() * (kind.length.mean() - squares) + kind.starts.variance() * squares;
  return {{1, mean, (variance + mean * mean - mean) / 2, 0}};
}

// The product over n of B(1 - Lambda(n) + Lambda(n) z), which for trains is Feyaerts (9.10).
Pgf active_sessions(const SessionKind& kind, const Grid& grid) {
  // Under a power law the old sessions are taken as a Poisson number once that moves no probability by more than this.
  constexpr double poisson_error = 1e-13;
  constexpr double price_of_a_factor = 5000;  // in multiply-adds, beside its convolutions
  if (grid.length == 0) return {grid, {}, moments_of_active(kind)};
  const double starts = kind.starts.mean();
  const auto poisson = [&](double slots) { return Pgf::of(grid, Distribution(law::Poisson{starts * slots})); };
  if (std::holds_alternative<law::Poisson>(kind.starts.law()) && kind.starts.shift() == 0)
    return poisson(kind.length.mean());

  const double bunching = std::abs(kind.starts.variance() - starts);
  const auto are_gone = [&](std::int64_t n, double lasts) {
    return starts * lasts * static_cast<double>(n) <= grid.floor;
  };
  const auto are_poisson = [&](double lasts, double later_slots) {
    return is_heavy(kind.length) && bunching * lasts * later_slots < poisson_error;
  };
  // The number of factors, to within a factor of 2. The later slots are about n Lambda(n).
  std::int64_t factors = 1;
  for (;; factors *= 2) {
    const std::int64_t n = kind.length.min() + 2 * factors;
    const double lasts = kind.length.tail(n - 1);
    if (are_gone(n, lasts) || are_poisson(lasts, static_cast<double>(n) * lasts)) break;
  }

  Pgf active = power(Pgf::of(grid, kind.starts), static_cast<std::size_t>(kind.length.min()));
  long double later_slots = kind.length.mean() - static_cast<double>(kind.length.min());  // the sum of Lambda to come
  for (std::int64_t n = kind.length.min() + 1;; ++n) {
    const double lasts = kind.length.tail(n - 1);
    if (are_gone(n, lasts)) return active;
    if (const double rest = std::max(0.0, static_cast<double>(later_slots)); are_poisson(lasts, rest))
      return active * poisson(rest);
    const double spent_before = grid.meter->spent();
    grid.meter->spend(price_of_a_factor);
    active = active * compose(source_of(kind.starts), Pgf::of(grid, Band{0, {1 - lasts, lasts}}));
    later_slots -= lasts;
    // A product that cannot be finished is declined early.
    if (--factors > 0) grid.meter->require(static_cast<double>(factors) * (grid.meter->spent() - spent_before));
  }
}

// The sum of z^n over the active sessions in their n-th slot, whose coefficients are (8.14).
Pgf session_ages(const SessionKind& kind, const Grid& grid) {
  return Pgf::monomial(grid, 1, kind.starts.mean()) * excess(Pgf::of(grid, kind.length));
}

// The packets of a slot in the steady state. It also finds whether that has a power law.
struct SlotCount {
  [[nodiscard]] Pgf of(const Distribution& law) const {
    has_power_law |= is_heavy(law);
    return Pgf::of(grid, law);
  }

  Pgf operator()(const IidArrivals& arrivals) const { return of(arrivals.count); }
  Pgf operator()(const MarkedArrivals& arrivals) const { return of(arrivals.total); }
  Pgf operator()(const IndependentArrivals& arrivals) const { return of(arrivals.high) * of(arrivals.low); }
  Pgf operator()(const JointArrivals& arrivals) const {
    Band total;
    for (std::size_t high = 0; high < arrivals.pmf.size(); ++high) total.add(1, {high, arrivals.pmf[high]});
    return Pgf::of(grid, total);
  }
  Pgf operator()(const ModulatedArrivals& arrivals) const {
    Pgf one{grid};
    for (std::size_t i = 0; i < arrivals.counts.size(); ++i)
      if (arrivals.stationary[i] > 0) one.add(arrivals.stationary[i], of(arrivals.counts[i]));
    return power(one, static_cast<std::size_t>(arrivals.copies));
  }
  Pgf operator()(const DbmapArrivals& arrivals) const {
    Pgf count{grid};
    for (std::size_t i = 0; i < arrivals.stationary.size(); ++i)
      count.add(arrivals.stationary[i], of(arrivals.count(i)));
    return count;
  }
  Pgf operator()(const RenewalArrivals& arrivals) const {
    const double busy = 1 / arrivals.gap.mean();
    return Pgf::monomial(grid, 0, 1 - busy) + busy * of(arrivals.size);
  }
  Pgf operator()(const ClassArrivals& arrivals) const {
    Pgf count = Pgf::one(grid);
    for (const TrafficClass& traffic : arrivals.classes) count = count * std::visit(*this, traffic.arrivals);
    return count;
  }
  Pgf operator()(const SessionArrivals& arrivals) const {
    Pgf count = Pgf::one(grid);
    for (const SessionKind& kind : arrivals.kinds) {
      if (kind.starts.mean() == 0) continue;
      has_power_law |= is_heavy(kind.starts) || is_heavy(kind.length);
      count = count * compose([&](const Grid& outer) { return active_sessions(kind, outer); }, of(kind.rate));
    }
    return count;
  }

  const Grid& grid;
  bool& has_power_law;
};

using CountedArrivals = std::variant<IidArrivals, MarkedArrivals, IndependentArrivals, JointArrivals, SessionArrivals,
                                     ModulatedArrivals, DbmapArrivals, RenewalArrivals, ClassArrivals>;

void solve_session_laws(const SessionArrivals& arrivals, const Catalogue& catalogue, Findings& findings) {
  const auto add = [&](const std::string& name, const std::string& method, const PgfSource& source) {
    if (catalogue.find(name) != nullptr) findings.quantity(name, method, source);
  };
  const std::string of_active = "Feyaerts (8.16) and (9.10)";
  const std::string of_ages = "Feyaerts (8.14)";
  std::vector<SessionKind> kinds = arrivals.kinds;
  std::erase_if(kinds, [](const SessionKind& kind) { return kind.starts.mean() == 0; });
  add("active_sessions", of_active, [&](const Grid& grid) {
    Pgf all = Pgf::one(grid);
    for (const SessionKind& kind : kinds) all = all * active_sessions(kind, grid);
    return all;
  });
  add("session_age", of_ages, [&](const Grid& grid) {
    Pgf all{grid};
    for (const SessionKind& kind : kinds) all.add(1, session_ages(kind, grid));
    return all;
  });
  for (const SessionKind& kind : kinds) {
    add("active_sessions." + kind.name, of_active, [&](const Grid& grid) { return active_sessions(kind, grid); });
    add("session_age." + kind.name, of_ages, [&](const Grid& grid) { return session_ages(kind, grid); });
  }
}

}  // namespace

void solve_arrival_laws(const Model& model, const SolveOptions& options, Solution& solution) {
  const SlottedQueue& queue = *model.slotted();
  const Catalogue catalogue = catalogue_of(queue, model.measure);
  const auto is_of_arrivals = [](const Quantity& quantity) {
    return !quantity.depends_on_service && quantity.kind == Quantity::Kind::distribution;
  };
  if (std::none_of(catalogue.quantities().begin(), catalogue.quantities().end(), is_of_arrivals)) return;

  bool has_power_law = false;
  const PgfSource count = [&](const Grid& grid) {
    return visit_among<CountedArrivals>(SlotCount{grid, has_power_law}, queue.arrivals);
  };
  if (!Findings(solution, options, false).attempt("the laws of the arrivals", count)) return;
  Findings findings(solution, options, has_power_law);
  if (catalogue.find("arrivals_per_slot") != nullptr)
    findings.quantity("arrivals_per_slot", "the steady state of the arrivals", count);
  if (queue.sessions() != nullptr) solve_session_laws(*queue.sessions(), catalogue, findings);
}

}  // namespace slotq::analytic
