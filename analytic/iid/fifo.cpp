#include "analytic/iid/fifo.hpp"

namespace slotq::analytic::iid {
namespace {

// Under fifo the content is the packet in service, the packets behind it in its batch, and all that have come
// since. That packet waited for the backlog and for those ahead of it in its batch, and has had part of its service.
Pgf two_class_content(const Queue& queue, const Grid& grid) {
  const Pgf z = Pgf::monomial(grid, 1);
  const Pgf arrivals = queue.arrivals.total()(grid);
  const Pgf during_high = compose(queue.high, arrivals);
  const Pgf during_low = compose(queue.low, arrivals);
  Pgf since_backlog{grid};
  for (const PacketClass packet_class : queue.classes())
    since_backlog.add(1, queue.arrivals.around(packet_class, during_high, during_low, z) *
                             compose(excess(queue.service(packet_class)), arrivals));
  const PgfSource work = [&](const Grid& outer) { return queue.work(outer); };
  const Pgf during_backlog = geometric_sum(compose(excess(work), arrivals), queue.idle());
  return queue.idle() * (Pgf::one(grid) + z * during_backlog * since_backlog);
}

// The pole of that content lies where A_T(z) = z_d.
std::optional<Pole> two_class_content_pole(const Queue& queue) {
  const std::optional<Pole> backlog = queue.backlog_pole();
  if (!backlog) return std::nullopt;
  double below = 1;
  double above = 2;
  while (queue.arrivals(above, above) < backlog->z) above *= 2;
  for (double middle = (below + above) / 2; below < middle && middle < above; middle = (below + above) / 2) {
    if (queue.arrivals(middle, middle) < backlog->z) {
      below = middle;
    } else {
      above = middle;
    }
  }
  const double z = below;
  double since_backlog = 0;
  double arrivals_slope = 0;
  for (const PacketClass packet_class : queue.classes()) {
    since_backlog += queue.arrivals.around(packet_class, queue.high(backlog->z), queue.low(backlog->z), z) *
                     (queue.service(packet_class)(backlog->z) - 1) / (backlog->z - 1);
    arrivals_slope += queue.arrivals.slope(packet_class, z, z);
  }
  return Pole{z, backlog->residue / arrivals_slope * z * since_backlog};
}

}  // namespace

Pgf single_class_content(const Queue& queue, const Service& service, const Grid& grid) {
  const Pgf during_service = compose(service, queue.arrivals.total()(grid));
  return queue.idle() * during_service * geometric_sum(excess(during_service), queue.idle());
}

std::optional<Pole> single_class_content_pole(const Queue& queue, const Service& service) {
  if (queue.has_power_law()) return std::nullopt;
  const ArrivalPgf& arrivals = queue.arrivals;
  const auto slope = [&](double z) {
    return service.slope(arrivals(z, z)) * (arrivals.slope(high_class, z, z) + arrivals.slope(low_class, z, z));
  };
  const std::optional<Pole> pole =
      ladder_pole([&](double z) { return service(arrivals(z, z)); }, slope,
                  compose(moments_of(service), moments_of(arrivals.total())), queue.idle());
  return pole ? std::optional(pole->times(queue.idle() * pole->z)) : std::nullopt;
}

Pgf batch_wait(const PgfSource& count, const Pgf& service) { return normalized(compose(excess(count), service)); }

Pole fifo_delay_pole(const Queue& queue, const Pole& backlog, PacketClass packet_class) {
  const double z = backlog.z;
  const double ahead = queue.arrivals.around(packet_class, queue.high(z), queue.low(z), 1);
  return backlog.times(ahead / queue.arrivals.rate(packet_class) * queue.service(packet_class)(z));
}

void solve_content(const Queue& queue, Findings& findings) {
  if (const std::optional<Service> service = queue.common_service()) {
    findings.quantity("content", "Feyaerts (5.20)",
                      [&](const Grid& grid) { return single_class_content(queue, *service, grid); });
    findings.pole("content", single_class_content_pole(queue, *service), "pole of Feyaerts (5.20)");
  } else if (queue.is_fifo()) {
    const std::string method = "arrivals since the packet in service";
    findings.quantity("content", method, [&](const Grid& grid) { return two_class_content(queue, grid); });
    findings.pole("content", two_class_content_pole(queue), method);
  }
}

void solve_fifo_delay(const Queue& queue, Findings& findings) {
  const ArrivalPgf& arrivals = queue.arrivals;
  const std::optional<Service> common = queue.common_service();
  const bool marked = arrivals.marked() != nullptr;
  const std::string method = marked ? "Feyaerts (5.29)" : "Feyaerts (5.29), by class";

  // The overall delay is listed first and on its own where it can be, as the classes cost more.
  if (!marked && common)
    findings.quantity("delay", method, [&](const Grid& grid) {
      return queue.backlog(grid) * batch_wait(arrivals.total(), (*common)(grid)) * (*common)(grid);
    });
  findings.quantities(marked || !common ? "delay" : "delay by class", method, [&](const Grid& grid) {
    const Pgf backlog = queue.backlog(grid);
    if (marked) {
      const Pgf wait = backlog * batch_wait(arrivals.total(), (*common)(grid));
      return queue.delays([&](PacketClass packet_class) { return wait * queue.service(packet_class)(grid); });
    }
    Pgfs delays = queue.delays([&](PacketClass packet_class) {
      const Pgf ahead = arrivals.around(packet_class, queue.high(grid), queue.low(grid), Pgf::one(grid));
      return backlog * (ahead * queue.service(packet_class)(grid));
    });
    if (common) delays.erase("delay");
    return delays;
  });

  if (const std::optional<Pole> pole = queue.backlog_pole())
    queue.report_delay_poles(
        findings, [&](PacketClass packet_class) { return fifo_delay_pole(queue, *pole, packet_class); },
        "Feyaerts (5.31)");
}

}  // namespace slotq::analytic::iid
