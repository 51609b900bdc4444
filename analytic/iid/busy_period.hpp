#pragma once

#include <cstddef>
#include <vector>

#include "analytic/pgf.hpp"

// Busy periods: the time until a given amount of work is done, when each slot removes one unit and brings new work with
// pgf B(z).
namespace slotq::analytic::iid {

// The moments of Y(z) = z B(Y(z)), the busy period that one unit of work starts. `idle` is 1 - B'(1). The fundamental
// period (7.60) is S(Y(z)).
Taylor unit_busy_period(const Taylor& slot_work, double idle);

// Computes the distribution of a busy period by advancing that of the unfinished work, for as many slots as the grid
// lists.
class BusyPeriod {
 public:
  explicit BusyPeriod(const Pgf& slot_work);

  [[nodiscard]] std::size_t now() const { return now_; }
  // Adds the weight of periods that begin now, by their initial work.
  void begin(const Pgf& work);
  void advance(std::size_t slots);
  // The times at which the periods end. Of the part past the grid only the mass is known.
  [[nodiscard]] Pgf finish();

 private:
  Band advance_by_doubling(Band work, std::size_t level, std::size_t start);
  Band after_slots(const Band& work, std::size_t level, std::size_t start);

  Grid grid_;
  std::vector<Pgf> doubled_;  // B(z)^(2^level)
  std::size_t now_ = 0;
  Band unfinished_;
  std::vector<double> ended_;
  long double too_late_ = 0;
};

// W(Y(z)), the busy period that starts with work of pgf W. If the grid lists values, only the mass of the remainder is
// right, and not its moments.
Pgf busy_period(const Pgf& initial_work, const Pgf& slot_work, double idle);

}  // namespace slotq::analytic::iid
