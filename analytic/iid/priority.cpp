#include "analytic/iid/priority.hpp"

#include <cmath>

#include "analytic/iid/busy_period.hpp"
#include "analytic/iid/fifo.hpp"
#include "analytic/quadrature.hpp"

namespace slotq::analytic::iid {
namespace {

// The high work of a slot, B_1(z) = A_1(S_1(z)).
struct HighWork {
  const Queue& queue;

  [[nodiscard]] Pgf operator()(const Grid& grid) const { return queue.arrivals(queue.high(grid), Pgf::one(grid)); }
  [[nodiscard]] double operator()(double z) const { return queue.arrivals(queue.high(z), 1.0); }
  [[nodiscard]] double slope(double z) const {
    return queue.arrivals.slope(high_class, queue.high(z), 1.0) * queue.high.slope(z);
  }
  [[nodiscard]] double idle() const {
    return queue.idle() + queue.arrivals.rate(low_class) * queue.low.needed.mean() / queue.low.access;
  }
};

// The low packet waits until the work that it found, and all the high work that comes meanwhile, is done.
Pgf priority_low_delay(const Queue& queue, const Grid& grid) {
  const HighWork high_work{queue};
  return busy_period(queue.ahead_of_low(queue.backlog(grid)), high_work(grid), high_work.idle()) * queue.low(grid);
}

// The dominant pole is the root of z = B_1(z) or a pole of the low service time, whichever is smaller.
std::optional<Pole> priority_high_pole(const Queue& queue) {
  if (queue.high.needed.power_law_exponent() || queue.arrivals.has_power_law(high_class)) return std::nullopt;
  const HighWork work{queue};
  const double low_rate = queue.arrivals.rate(low_class);
  std::optional<Pole> pole = ladder_pole(
      work, [&](double z) { return work.slope(z); }, moments_of(work), work.idle());
  const std::optional<Pole> low = queue.low.pole();
  if (pole && std::isfinite(queue.low(pole->z)))
    pole = pole->times(queue.idle() + low_rate * (queue.low(pole->z) - 1) / (pole->z - 1));
  else if (low && work(low->z) < low->z)
    pole = low->times(low_rate / (low->z - work(low->z)));
  else
    return std::nullopt;
  const double service = queue.high(pole->z);
  const double ahead = integrate_from_peak(
      [&](double gap) { return queue.arrivals.slope(high_class, service + gap * (1 - service), 1.0); });
  return pole->times(ahead / queue.arrivals.rate(high_class) * service);
}

// V(Y(z)) has a pole where Y(z) = z_d, unless the branch point of the busy period's pgf Y comes first. The inverse of Y
// is y / B_1(y), and the branch point is the maximum of that function.
std::optional<Pole> priority_low_pole(const Queue& queue) {
  const std::optional<Pole> backlog = queue.backlog_pole();
  if (!backlog) return std::nullopt;
  const HighWork work{queue};
  const double y = backlog->z;
  const double rise = (1 - y * work.slope(y) / work(y)) / work(y);
  constexpr double least_rise = 1e-12;  // below it, rounding cannot tell the pole from the branch point
  if (!(rise * work(y) > least_rise)) return std::nullopt;
  const double z = y / work(y);
  return Pole{z, queue.ahead_of_low(*backlog).residue * rise * queue.low(z)};
}

}  // namespace

// The work ahead of a slot's first high packet obeys (z - B_1(z)) Z(z) = p_0 (z - 1) + lambda_2 (S_2(z) - 1): when
// it has run out, the server idles or starts a low packet.
Pgf priority_high_delay(const Queue& queue, const Grid& grid) {
  const HighWork work{queue};
  const Pgf blocking = Pgf::monomial(grid, 0, queue.idle()) + queue.arrivals.rate(low_class) * excess(queue.low(grid));
  const Pgf service = queue.high(grid);
  return blocking * geometric_sum(excess(work(grid)), work.idle()) * batch_wait(queue.arrivals.high(), service) *
         service;
}

void solve_priority_delay(const Queue& queue, Findings& findings) {
  const std::string method = "busy periods of the high class, started by the work that a packet finds";
  // The high delay on its own, as it is often much shorter and always cheaper.
  findings.quantity("delay.high", method, [&](const Grid& grid) { return priority_high_delay(queue, grid); });
  findings.quantities("delay and delay.low", method, [&](const Grid& grid) {
    Pgfs delays = queue.delays([&](PacketClass packet_class) {
      return packet_class == high_class ? priority_high_delay(queue, grid) : priority_low_delay(queue, grid);
    });
    delays.erase("delay.high");
    return delays;
  });
  findings.pole("delay.high", priority_high_pole(queue), method);
  if (const std::optional<Pole> low = priority_low_pole(queue)) {
    findings.pole("delay.low", low, method);
    findings.pole("delay", low->times(queue.share(low_class)), method);
  }
}

}  // namespace slotq::analytic::iid
