#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "model/model.hpp"

// The large-deviations decay rates of the work, computed from the input laws alone. They tune both importance sampling
// and splitting. An error in them raises the variance, but causes no bias.
//
// Work is counted in units of service, and theta is a tilt on one unit. With c servers, an accessible slot drains c
// units. So the wait's tail falls c times as fast as one service is tilted, as in Sadowsky's tilt for the GI/GI/m
// queue.
namespace slotq::sim {

// A value for the low and the high class. More than two classes must share their service law, and so their tilt. All
// but the lowest then count as high.
using ByClass = std::array<double, 2>;
inline std::size_t low_or_high(PacketClass packet_class) { return std::min(packet_class, high_class); }

// The search for a tilt ends here. It is reached if the queue is bounded, so that no tilt makes it grow.
inline constexpr double steepest_tilt = 30;
// A search that ends above this value is taken to have found no root.
inline constexpr double steepest_useful_tilt = steepest_tilt / 2;

// The asymptotic cumulant generating function of the arrivals: the growth per slot of log E[z_low^low z_high^high], or
// infinity where that diverges. All packets of a session count in the slot in which it starts.
double arrival_growth(const SlottedArrivals& arrivals, const ByClass& z);

// E[exp(theta service)] for a packet of each class; with `high_only`, 1 for a low one.
ByClass packet_factors(const SlottedQueue& queue, double theta, bool high_only);

// The growth per slot of log E[exp(theta work)], for the work that arrives.
double work_growth(const SlottedQueue& queue, double theta, bool high_only);

// The decrease per slot of log E[exp(-theta units)], for the units of service that the busy servers can do, together
// with the line's Perron vector.
struct Drain {
  double rate;
  std::vector<double> vector;
};
Drain drain_of(const SlottedQueue& queue, double theta);

// The theta at which the growth equals the drain (the effective bandwidth equation), so that P(work > x) falls like
// exp(-theta x). Near the radius of convergence of a law's pgf, a single tilted draw could be much rarer than
// exp(-depth). Theta is then lowered.
double work_exponent(const SlottedQueue& queue, bool high_only, double depth);

// With slow Markov chains the tail has a knee. Before the knee, at the cell scale, a queue builds up by chance while
// the chains stay in their usual states. This is the decay rate of that part, if there is one and it is clearly steeper
// than `theta`.
std::optional<double> cell_scale_exponent(const SlottedQueue& queue, double theta, double depth);
inline constexpr double clearly_steeper = 1.5;  // below this ratio, one tilt serves both

// The best tilt, up to `most`, for a long wait of a low packet that high packets keep overtaking.
double overtaken_exponent(const SlottedQueue& queue, double most);
// The decay rate per slot of the probability of such a wait.
double overtaken_decay(const SlottedQueue& queue, double theta);

}  // namespace slotq::sim
