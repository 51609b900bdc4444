#include "analytic/general/time_scale.hpp"

#include <algorithm>

#include "analytic/chains.hpp"

namespace slotq::analytic::general {
namespace {

double longest_passage(const Matrix& transitions, Budget& budget) {
  budget.expect_blocks_of(static_cast<double>(transitions.size()));
  Mat chain(transitions.size(), transitions.size());
  for (Index i = 0; i < chain.rows(); ++i) chain.row(i) = Row::Map(transitions[i].data(), chain.cols());
  return PoissonEquation(chain).longest_passage();
}

struct SourceTimeScale {
  Budget& budget;

  template <class WithoutChain>
  double operator()(const WithoutChain& /*part*/) const {
    return 1;
  }
  double operator()(const ModulatedArrivals& part) const { return longest_passage(part.transitions, budget); }
  double operator()(const DbmapArrivals& part) const { return longest_passage(part.transitions(), budget); }
  double operator()(const ClassArrivals& part) const {
    double longest = 1;
    for (const TrafficClass& traffic : part.classes) longest = std::max(longest, std::visit(*this, traffic.arrivals));
    return longest;
  }
};

}  // namespace

double time_scale_of(const SlottedQueue& queue, Budget& budget) {
  return std::max(
      {1.0, longest_passage(queue.line.transitions, budget), std::visit(SourceTimeScale{budget}, queue.arrivals)});
}

}  // namespace slotq::analytic::general
