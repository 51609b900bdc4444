// Renewal arrivals. The state is the phase of the gap, and a batch comes in the slot in which the gap ends.
#include "analytic/general/parts/clock.hpp"
#include "analytic/general/parts/counts.hpp"
#include "analytic/general/parts/source.hpp"

namespace slotq::analytic::general {

Source source_of(const RenewalArrivals& arrivals, int group, Budget& budget) {
  const Clock gap = clock_of(arrivals.gap, budget);
  const Band batch = listed_law(arrivals.size, budget);
  Source source;
  for (const Tick& tick : gap) {
    std::vector<Outcome>& outcomes = source.emplace_back();
    for (const Branch& branch : tick.goes_on) outcomes.push_back({{}, branch.to, branch.p});
    if (tick.ends > 0) add_outcomes(outcomes, batch, group, 0, tick.ends, budget);
  }
  return source;
}

}  // namespace slotq::analytic::general
