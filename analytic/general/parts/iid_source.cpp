// The arrivals that are independent from slot to slot, which have one state.
#include "analytic/general/parts/counts.hpp"
#include "analytic/general/parts/source.hpp"

namespace slotq::analytic::general {
namespace {

Outcome two_class_outcome(int high, int low, double p, const Grouping& grouping) {
  Outcome outcome{.counts = {}, .next = 0, .p = p};
  if (grouping[high_class] != no_group) outcome.counts[grouping[high_class]] += high;
  if (grouping[low_class] != no_group) outcome.counts[grouping[low_class]] += low;
  return outcome;
}

}  // namespace

Source source_of(const IidArrivals& arrivals, int group, Budget& budget) {
  Source source(1);
  add_outcomes(source.front(), listed_law(arrivals.count, budget), group, 0, 1, budget);
  return source;
}

Source source_of(const MarkedArrivals& arrivals, const Grouping& grouping, Budget& budget) {
  if (grouping[high_class] == grouping[low_class])
    return source_of(IidArrivals{arrivals.total}, grouping[low_class], budget);
  const Band total = listed_law(arrivals.total, budget);
  const auto most = static_cast<double>(total.end());
  budget.expect(most, price::transition * most * static_cast<double>(total.p.size()) / 2);
  Source source(1);
  for (auto n = static_cast<int>(total.first); n < most; ++n) {
    if (total[n] == 0) continue;
    budget.spend(price::transition * n);
    const std::vector<double> marks = binomial_chances(n, arrivals.high_share, 1 - arrivals.high_share);
    for (int high = 0; high <= n; ++high)
      source.front().push_back(two_class_outcome(high, n - high, total[n] * marks[high], grouping));
  }
  tidy(source, budget);
  return source;
}

Source source_of(const JointArrivals& arrivals, const Grouping& grouping, Budget& budget) {
  Source source(1);
  for (int high = 0; high < std::ssize(arrivals.pmf); ++high)
    for (int low = 0; low < std::ssize(arrivals.pmf[high]); ++low)
      source.front().push_back(two_class_outcome(high, low, arrivals.pmf[high][low], grouping));
  tidy(source, budget);
  return source;
}

}  // namespace slotq::analytic::general
