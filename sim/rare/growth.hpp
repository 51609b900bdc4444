#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "model/model.hpp"

// The large-deviation rates of the work, from the input laws alone. Both methods for the far tail are guided by them,
// and both stay unbiased if they are wrong.
//
// Work is counted in units of service, and theta is a tilt on one unit. With c servers, an accessible slot drains c
// units. So the wait's tail falls c times as fast as one service is tilted, as in Sadowsky's tilt for the GI/GI/m
// queue.
namespace slotq::sim {

// For the low and the high class. More than two classes must share their service law, and so their tilt; all but the
// lowest then count as high.
using ByClass = std::array<double, 2>;
inline std::size_t low_or_high(PacketClass packet_class) { return std::min(packet_class, high_class); }

// The search for a tilt ends here. It is reached if the queue is bounded, so that no tilt makes it grow.
inline constexpr double steepest_tilt = 30;
// A search that passes its first midpoint is taken to have found no limit.
inline constexpr double steepest_useful_tilt = steepest_tilt / 2;

// The growth a slot of log E[z_low^low z_high^high], over the arrivals; infinity where that diverges. A session counts
// in full in the slot in which it starts.
double arrival_growth(const SlottedArrivals& arrivals, const ByClass& z);

// E[exp(theta service)] for a packet of each class; with `high_only`, 1 for a low one.
ByClass packet_factors(const SlottedQueue& queue, double theta, bool high_only);

// The growth a slot of log E[exp(theta work)], over the work that arrives.
double work_growth(const SlottedQueue& queue, double theta, bool high_only);

// The fall a slot of log E[exp(-theta units)], over the units that the busy servers can do, and the line's Perron
// vector.
struct Drain {
  double rate;
  std::vector<double> vector;
};
Drain drain_of(const SlottedQueue& queue, double theta);

// The theta at which the growth equals the drain, so that P(work > x) falls like exp(-theta x). It is lowered if it
// lies so near the radius of a law's pgf that one tilted draw would be much rarer than exp(-depth).
double work_exponent(const SlottedQueue& queue, bool high_only, double depth);

// With slow chains the tail has a knee. Below it, at the cell scale, a queue builds up by chance while the chains stay
// in usual states. This is the theta of that part, if there is one and it is clearly steeper than `theta`.
std::optional<double> cell_scale_exponent(const SlottedQueue& queue, double theta, double depth);
inline constexpr double clearly_steeper = 1.5;  // below this ratio, one tilt serves both

// The theta up to `most` under which a low packet that high ones overtake is likeliest to wait long.
double overtaken_exponent(const SlottedQueue& queue, double most);
// The fall a slot of the log-probability of that wait.
double overtaken_decay(const SlottedQueue& queue, double theta);

}  // namespace slotq::sim
