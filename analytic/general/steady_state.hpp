#pragma once

#include "analytic/general/chain/chain.hpp"
#include "analytic/general/insertion.hpp"

namespace slotq::analytic::general {

// The chain of the whole queue, and its stationary law.
class SteadyState {
 public:
  SteadyState(const Queue& queue, Basis basis, const Grouping& grouping, Budget& budget);

  [[nodiscard]] Station& station() { return station_; }
  [[nodiscard]] Insertion& arrivals() { return arrivals_; }
  [[nodiscard]] const Chain& chain() const { return chain_; }
  [[nodiscard]] const Weights& law() const { return law_; }
  void for_each(const Emit& visit) const { chain_.space().for_each(law_, visit); }

  // Steps 4 to 6.
  void finish_slot(const State& served, const Emit& emit);

 private:
  void expect_work();
  void check_inputs(const Grouping& grouping);

  Station station_;
  Insertion arrivals_;
  Chain chain_;
  Weights law_;
};

// Steps 4 to 6 with these effects of the arrivals. One that brings more than there is room for ends the chain.
void finish_slot_with(Station& station, const State& served, const std::vector<Effect>& effects, const Emit& emit);

}  // namespace slotq::analytic::general
