#pragma once

#include <array>
#include <string>
#include <vector>

#include "model/model.hpp"

// The exponential martingale of the work, from the input laws alone. Both methods for the far tail are guided by it,
// and both stay unbiased if it is wrong.
namespace slotq::sim {

using ByClass = std::array<double, 2>;  // by PacketClass

const Coverage& rare_coverage();

// Why no exponential rate governs the model's far tail; empty if one does.
std::string rare_obstacle(const Model& model);

// E[z_low^low z_high^high] for a slot's arrivals. A session counts in full in the slot in which it starts.
double arrival_pgf(const SlottedArrivals& arrivals, const ByClass& z);

// E[exp(theta service)] for a packet of each class; with `high_only`, 1 for a low one.
ByClass packet_factors(const SlottedQueue& queue, double theta, bool high_only);

// The fall a slot of log E[exp(-theta accesses)], and the right Perron vector that goes with it.
struct Drain {
  double rate;
  std::vector<double> vector;
};
Drain line_drain(const Line& line, double theta);

// The theta at which work comes as fast as the line drains it: P(work > x) falls like exp(-theta x). It keeps so far
// from the radius of a law's pgf that one tilted draw is not much rarer than exp(-depth).
double work_exponent(const SlottedQueue& queue, bool high_only, double depth);

// The theta up to `most` at which the wait of a low packet that high ones overtake is likeliest to grow.
double overtaken_exponent(const SlottedQueue& queue, double most);
// The fall a slot of the log-probability of that wait.
double overtaken_decay(const SlottedQueue& queue, double theta);

// The largest x in [low, high] for which `holds` does, if it does up to some point and not beyond.
template <class Test>
double largest_where(double low, double high, const Test& holds) {
  for (int step = 0; step < 50; ++step) {
    const double middle = (low + high) / 2;
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

inline constexpr double steepest_tilt = 30;

}  // namespace slotq::sim
