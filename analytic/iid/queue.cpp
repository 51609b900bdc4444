#include "analytic/iid/queue.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analytic/quadrature.hpp"
#include "analytic/roots.hpp"

namespace slotq::analytic::iid {
namespace {

// Bounds on the relative step of a pgf at its root, and on the error that this gives the residue near 1. The second is
// what remains where the quadratic of ladder_pole() takes over.
constexpr double largest_jump = 1e-7;
constexpr double largest_residue_error = 1e-5;
// With less idle time than this, F(z) - z is of the order of 1e-10 before the root, and has few digits.
constexpr double near_saturation = 1e-5;

// A class without packets borrows the other's service, so that its own, which may be anything, plays no part.
Service service_in_use(const SlottedQueue& queue, PacketClass wanted, PacketClass other) {
  const bool borrows = arrival_rate(queue.arrivals, wanted) == 0 && arrival_rate(queue.arrivals, other) > 0;
  return {queue.service.of(borrows ? other : wanted), queue.line.access.front()};
}

}  // namespace

Pgf Service::operator()(const Grid& grid) const {
  return access == 1 ? Pgf::of(grid, needed) : compose_geometric(source_of(needed), access, grid);
}

double Service::operator()(double z) const {
  const double denominator = access - (1 - access) * (z - 1);
  return denominator > 0 ? needed.pgf(access * z / denominator) : std::numeric_limits<double>::infinity();
}

double Service::slope(double z) const {
  const double denominator = access - (1 - access) * (z - 1);
  return needed.pgf_derivative(access * z / denominator) * access / (denominator * denominator);
}

std::optional<Pole> Service::pole() const {
  if (needed.max() == 1 && access < 1) return Pole{1 / (1 - access), -access / ((1 - access) * (1 - access))};
  const auto* geometric = std::get_if<law::Geometric>(&needed.law());
  if (geometric == nullptr) return std::nullopt;
  const double radius = needed.radius();
  const double denominator = access + (1 - access) * radius;
  const double residue = -std::pow(radius, static_cast<double>(needed.shift())) / geometric->mean;
  return Pole{radius / denominator, residue * access / (denominator * denominator)};
}

Queue::Queue(const Model& model)
    : arrivals(model.slotted()->arrivals),
      high(service_in_use(*model.slotted(), high_class, low_class)),
      low(service_in_use(*model.slotted(), low_class, high_class)),
      same_service(!model.slotted()->service.by_class() || classes().size() < 2),
      discipline(classes().size() < 2 ? Fifo{} : model.slotted()->discipline),
      reports_classes(class_count(model.slotted()->arrivals) == 2),
      load(model.load),
      measure(model.measure) {}

bool Queue::has_power_law() const {
  return arrivals.has_power_law(high_class) || arrivals.has_power_law(low_class) || high.needed.power_law_exponent() ||
         low.needed.power_law_exponent();
}

std::vector<PacketClass> Queue::classes() const {
  std::vector<PacketClass> present;
  for (const PacketClass packet_class : {high_class, low_class})
    if (arrivals.rate(packet_class) > 0) present.push_back(packet_class);
  return present;
}

std::optional<Service> Queue::common_service() const {
  if (same_service) return low;
  if (arrivals.marked() == nullptr || !is_fifo()) return std::nullopt;
  const double high_share = arrivals.marked()->high_share;
  return Service{Distribution(law::Mixture{{high_share, 1 - high_share}, {high.needed, low.needed}}), low.access};
}

std::optional<Pole> Queue::backlog_pole() const {
  if (has_power_law()) return std::nullopt;
  const auto slope = [this](double z) {
    return arrivals.slope(high_class, high(z), low(z)) * high.slope(z) +
           arrivals.slope(low_class, high(z), low(z)) * low.slope(z);
  };
  const std::optional<Pole> pole = ladder_pole([this](double z) { return work(z); }, slope,
                                               moments_of([this](const Grid& grid) { return work(grid); }), idle());
  return pole ? std::optional(pole->times(idle())) : std::nullopt;
}

Pgf Queue::ahead_of_low(const Pgf& backlog) const {
  return backlog * normalized(arrivals.ahead_of_low(high(backlog.grid), low(backlog.grid)));
}

Pole Queue::ahead_of_low(const Pole& backlog) const {
  // (A(x, y) - A(x, 1)) / (y - 1) as the mean of the slope, which does not cancel when low packets are rare.
  const double x = high(backlog.z);
  const double y = low(backlog.z);
  const double mean_slope =
      integrate_from_peak([&](double gap) { return arrivals.slope(low_class, x, y + gap * (1 - y)); });
  return backlog.times(mean_slope / arrivals.rate(low_class));
}

Pgfs Queue::delays(const std::function<Pgf(PacketClass)>& of_class) const {
  Pgfs found;
  for (const PacketClass packet_class : classes()) {
    const Pgf delay = normalized(of_class(packet_class));
    found.try_emplace("delay", Pgf{delay.grid}).first->second.add(share(packet_class), delay);
    if (reports_classes) found.emplace(delay_name(packet_class), delay);
  }
  return found;
}

void Queue::report_delay_poles(Findings& findings, const std::function<Pole(PacketClass)>& of_class,
                               const std::string& method) const {
  Pole overall{0, 0};
  for (const PacketClass packet_class : classes()) {
    const Pole pole = of_class(packet_class);
    overall = {pole.z, overall.residue + share(packet_class) * pole.residue};
    if (reports_classes) findings.pole(delay_name(packet_class), pole, method);
  }
  findings.pole("delay", overall, method);
}

std::string delay_name(PacketClass packet_class) { return packet_class == high_class ? "delay.high" : "delay.low"; }

std::optional<Pole> ladder_pole(const std::function<double(double)>& pgf, const std::function<double(double)>& slope,
                                const Taylor& moments, double idle) {
  const auto second = static_cast<double>(moments.c[2]);
  const auto third = static_cast<double>(moments.c[3]);
  if (second == 0) return std::nullopt;  // F is linear
  // Close to saturation, F(z) - z is lost in rounding. The equivalent equation (F(z) - 1) / (z - 1) = 1 is then very
  // nearly a quadratic, which is solved directly.
  const double root = std::sqrt(second * second + 4 * third * idle);
  const double step = 2 * idle / (second + root);
  if (idle < near_saturation && third * step < largest_residue_error * second) return Pole{1 + step, -1 / root};

  const std::optional<double> z = fixed_point_above_one(pgf);
  if (!z) return std::nullopt;
  // The root can be resolved only to the change of F from one double to the next. That spoils the residue if the root
  // is very near 1, or next to a pole of F, as it is at a load near 0.
  const double steepness = slope(*z) - 1;
  const double jump = std::max(pgf(std::nextafter(*z, HUGE_VAL)) / pgf(*z) - 1, std::numeric_limits<double>::epsilon());
  const bool resolved = jump < largest_jump && jump < largest_residue_error * (*z - 1) * steepness;
  return Pole{*z, resolved ? (1 - *z) / steepness : std::nan("")};
}

Taylor moments_of(const PgfSource& source) {
  WorkMeter unlimited(std::numeric_limits<double>::infinity());
  return source({0, 0, &unlimited}).rest;
}

}  // namespace slotq::analytic::iid
