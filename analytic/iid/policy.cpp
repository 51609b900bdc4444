#include "analytic/iid/policy.hpp"

#include <algorithm>

#include "analytic/iid/busy_period.hpp"
#include "analytic/iid/fifo.hpp"

namespace slotq::analytic::iid {
namespace {

// A queue with a policy, whose successive service times are independent.
struct PolicyQueue {
  const Queue& queue;
  const OffPeriod& off;
  Service service;

  [[nodiscard]] Pgf slot_work(const Grid& grid) const { return compose(queue.arrivals.total(), service(grid)); }
  // Psi(S(z)): the work when the server goes on.
  [[nodiscard]] Pgf initial_work(const Grid& grid) const {
    return compose([this](const Grid& outer) { return off.final_content(outer); }, service(grid));
  }
  // Phi_2(z) = Psi(Delta(z)), (7.62).
  [[nodiscard]] Pgf serving(const Grid& grid) const {
    return busy_period(initial_work(grid), slot_work(grid), queue.idle());
  }
};

// The moments of Phi_(1,2)(z, z) in (7.65). Each accumulating slot multiplies z^age Delta^content by z A(Delta) on
// average, so the sum over those slots telescopes; of that sum only the value and the slope at 1 are needed.
Taylor active_moments(const PolicyQueue& model, const Grid& grid) {
  const Taylor fundamental =
      compose(model.service(grid).rest, unit_busy_period(model.slot_work(grid).rest, model.queue.idle()));
  const Taylor first = compose(model.off.first_batch(grid).rest, fundamental);
  const Taylor held = model.off.held(grid).rest;
  if (held.c[0] == 0) return first;
  const Taylor slots = (1 / held.c[0]) * model.off.duration(grid).rest.excess() * compose(held, fundamental);
  const Taylor step = Taylor::z_to_the(1) * compose(model.queue.arrivals.total()(grid).rest, fundamental);
  return first + step.less_mass() * slots;
}

// The distribution of the accumulating and serving phases together. Each slot in which the server may go on starts a
// busy period with that slot's content.
Pgf active_slots(const PolicyQueue& model, const Grid& grid) {
  if (grid.length == 0) return {grid, {}, active_moments(model, grid)};
  const Policy policy = model.off.thresholds();
  if (!policy.n) return model.off.duration(grid) * model.serving(grid);

  const auto count = static_cast<std::size_t>(*policy.n);
  const Grid counted = grid.with_length(count + grid.length);
  const Pgf arrivals = model.queue.arrivals.total()(counted);
  const Pgf service = model.service(grid);
  const Pgf work_at_count = power(service, count);
  const auto work_of = [&](const Pgf& packets) {
    return compose([&](const Grid& outer) { return packets.shortened(outer.length); }, service);
  };
  BusyPeriod period(model.slot_work(grid));
  for (Pgf content = model.off.first_batch(counted); content.mass() > grid.floor; content = content * arrivals) {
    if (static_cast<std::int64_t>(period.now()) == policy.t || period.now() == grid.length) {
      period.begin(work_of(content));
      break;
    }
    const Pgf overshoot = content.without_first(count);
    if (overshoot.mass() > 0) period.begin(work_of(overshoot) * work_at_count);
    content.head.split_off(count);
    content.rest = {};
    period.advance(1);
  }
  return period.finish();
}

// The sum of z^wait over the packets of one serving phase: (7.93) times their number, and with the wait in the batch.
Pgf serving_waits(const PolicyQueue& model, const Grid& grid) {
  const Pgf backlog =
      excess(model.initial_work(grid)) * geometric_sum(excess(model.slot_work(grid)), model.queue.idle());
  return backlog * compose(excess(model.queue.arrivals.total()), model.service(grid));
}

// (7.68). A packet's class says nothing about its wait only if the classes are marked independently.
Pgfs policy_delays(const PolicyQueue& model, const Grid& grid) {
  const Pgf service = model.service(grid);
  Pgfs delays;
  Pgf all{grid};
  const auto add_phase = [&](const std::string& name, const Pgf& waits) {
    all.add(1, waits);
    if (waits.mass() > 0) delays.emplace(name, waits * service);
  };
  add_phase("delay.empty", model.off.waits(OffPhase::empty, service));
  add_phase("delay.accumulating", model.off.waits(OffPhase::accumulating, service));
  add_phase("delay.serving", serving_waits(model, grid));
  if (model.queue.arrivals.marked() != nullptr)
    delays.merge(
        model.queue.delays([&](PacketClass packet_class) { return all * model.queue.service(packet_class)(grid); }));
  else
    delays.emplace("delay", all * service);
  return delays;
}

// The portions of D_1(z) in Fig. 7.9. A packet that belongs to one has the value 0 in the other.
Pgfs delay_portions(const PolicyQueue& model, const Grid& grid) {
  const Pgf service = model.service(grid);
  const Pgf of_count = model.off.waits_ending_with(Trigger::count, service) * service;
  const Pgf of_timer = model.off.waits_ending_with(Trigger::timer, service) * service;
  if (of_count.mass() + of_timer.mass() == 0) return {};
  return {{"delay_portion.N", of_count + Pgf::monomial(grid, 0, of_timer.mass())},
          {"delay_portion.T", of_timer + Pgf::monomial(grid, 0, of_count.mass())}};
}

// The content that a random slot of the off period begins with, as a pgf at z.
double off_content_at(const PolicyQueue& model, double z) {
  const double empty = 1 / model.off.arrival_chance();
  const Taylor held = moments_of([&](const Grid& grid) { return model.off.held(grid); });
  return (empty + model.off.held(z, [&](double y) { return model.queue.arrivals(y, y); })) /
         (empty + static_cast<double>(held.c[0]));
}

void solve_policy_delays(const PolicyQueue& model, const Policy& policy, Findings& findings) {
  const Queue& queue = model.queue;
  findings.quantities("delay", "Feyaerts (7.68), (7.70), (7.81) and (7.93)",
                      [&](const Grid& grid) { return policy_delays(model, grid); });
  if (!findings.value_of("delay.serving.mean"))
    findings.quantity("delay.serving", "Feyaerts (7.93)",
                      [&](const Grid& grid) { return serving_waits(model, grid) * model.service(grid); });

  if (queue.measures("delay_portion") && policy.n && policy.t)
    findings.quantities("delay_portion", "Feyaerts (7.81), by threshold",
                        [&](const Grid& grid) { return delay_portions(model, grid); });

  const std::optional<Pole> backlog = queue.backlog_pole();
  if (!backlog) return;
  const std::string method = "pole of Feyaerts (7.93)";
  const Pole shifted = backlog->times(off_content_at(model, model.service(backlog->z)));
  const auto class_pole = [&](PacketClass packet_class) { return fifo_delay_pole(queue, shifted, packet_class); };
  Pole overall{shifted.z, 0};
  for (const PacketClass packet_class : queue.classes())
    overall.residue += queue.share(packet_class) * class_pole(packet_class).residue;
  findings.pole("delay.serving", overall.times(1 / queue.load), method);
  constexpr double pole_rounding = 1e-12;  // poles that are this close count as one
  // Without a timer the gaps between the batches add a pole at 1 / A(0), in general a multiple one.
  const bool gaps_dominate = !policy.t && findings.value_of("phase.accumulating.probability") > 0 &&
                             shifted.z * (1 - model.off.arrival_chance()) >= 1 - pole_rounding;
  if (gaps_dominate) return;
  if (queue.arrivals.marked() != nullptr)
    queue.report_delay_poles(findings, class_pole, method);
  else
    findings.pole("delay", overall, method);
}

// The stochastic decomposition of Fuhrmann and Cooper: (7.68) with (7.78) and (7.91) factors into the content (5.20)
// without a policy, and the content in a random slot of the off period.
void solve_policy_content(const PolicyQueue& model, Findings& findings) {
  const std::string method = "Feyaerts (7.68), (7.78) and (7.91)";
  findings.quantity("content", method, [&](const Grid& grid) {
    return single_class_content(model.queue, model.service, grid) * model.off.slots_by_content(grid);
  });
  if (const std::optional<Pole> pole = single_class_content_pole(model.queue, model.service))
    findings.pole("content", pole->times(off_content_at(model, pole->z)), method);
}

// Section 7.5.4: the content as a sawtooth, whose apex (7.102) is set by the threshold that comes first.
void add_fluid_approximation(const Queue& queue, const Policy& policy, Findings& findings) {
  const double rate = queue.arrivals.rate();
  double apex = policy.t ? 1 + rate * static_cast<double>(*policy.t) : static_cast<double>(policy.n.value_or(1));
  if (policy.n) apex = std::min(apex, static_cast<double>(*policy.n));
  const std::string method = "fluid approximation, Feyaerts ";
  if (queue.measures("build_up")) findings.approximation("build_up.mean", apex / rate, method + "(7.99)");
  findings.approximation("phase.serving.mean", apex / rate * queue.load / queue.idle(), method + "(7.99)");
  findings.approximation("cycle.mean", apex / (rate * queue.idle()), method + "(7.100)");
  findings.approximation("content.mean", apex / 2, method + "(7.101)");
  findings.approximation("delay.mean", apex / (2 * rate), method + "(7.101)");
}

}  // namespace

std::unique_ptr<OffPeriod> find_off_period(const Queue& queue, const Policy& policy, Findings& findings) {
  std::unique_ptr<OffPeriod> off;
  findings.attempt("all that depends on the policy's thresholds", [&](const Grid& grid) {
    off = make_off_period(queue.arrivals.total(), policy, {0, findings.listing_floor(), grid.meter});
  });
  return off;
}

void solve_off_phases(const Queue& queue, const Policy& policy, const OffPeriod& off, Findings& findings) {
  const double chance = off.arrival_chance();
  findings.quantity("phase.empty", "Feyaerts (7.48)",
                    [&](const Grid& grid) { return plus_geometric(Pgf::one(grid), chance); });
  if (chance < 1)
    findings.pole("phase.empty", Pole{1 / (1 - chance), -chance / ((1 - chance) * (1 - chance))}, "Feyaerts (7.48)");
  findings.quantity("phase.accumulating", "Feyaerts (7.56)", [&](const Grid& grid) { return off.duration(grid); });
  if (queue.measures("build_up"))
    findings.quantity("build_up", "Feyaerts (7.48) and (7.56)",
                      [&](const Grid& grid) { return plus_geometric(off.duration(grid), chance); });
  if (!policy.n) return;
  findings.attempt("policy.p_n_reached", [&](const Grid& grid) {
    double omega = 1;
    if (policy.t) {
      const Pgf content = content_at_timer(queue.arrivals.total(), static_cast<std::size_t>(*policy.n),
                                           static_cast<std::size_t>(*policy.t), grid);
      omega = static_cast<double>(content.rest.c[0]) / content.mass();
    }
    findings.metric("policy.p_n_reached", omega, "Feyaerts (7.52)");
  });
}

void report_phase_shares(const OffPeriod& off, double serving_slots, const std::string& method, Findings& findings) {
  const double empty = 1 / off.arrival_chance();
  const auto accumulating = static_cast<double>(moments_of([&](const Grid& grid) { return off.held(grid); }).c[0]);
  const double cycle = empty + accumulating + serving_slots;
  findings.metric("phase.serving.mean", serving_slots, method);
  findings.metric("cycle.mean", cycle, method);
  findings.metric("content.p_empty", empty / cycle, method);
  findings.metric("phase.empty.probability", empty / cycle, method);
  findings.metric("phase.accumulating.probability", accumulating / cycle, method);
  findings.metric("phase.serving.probability", serving_slots / cycle, method);
}

void solve_policy(const Queue& queue, const Policy& policy, Findings& findings) {
  add_fluid_approximation(queue, policy, findings);
  const std::unique_ptr<OffPeriod> off = find_off_period(queue, policy, findings);
  if (!off) return;
  solve_off_phases(queue, policy, *off, findings);
  const auto off_slots =
      static_cast<double>(moments_of([&](const Grid& grid) { return off->slots_by_content(grid); }).c[0]);
  report_phase_shares(*off, off_slots * queue.load / queue.idle(), "Feyaerts (7.66) and (7.67)", findings);

  const std::optional<Service> service = queue.common_service();
  if (!service) return;
  const PolicyQueue model{queue, *off, *service};
  solve_policy_content(model, findings);
  if (queue.is_fifo()) solve_policy_delays(model, policy, findings);
  // These come last, because near saturation their lists use up all the work that is left.
  findings.quantity("phase.serving", "Feyaerts (7.62)", [&](const Grid& grid) { return model.serving(grid); });
  findings.quantity("cycle", "Feyaerts (7.65)",
                    [&](const Grid& grid) { return plus_geometric(active_slots(model, grid), off->arrival_chance()); });
}

}  // namespace slotq::analytic::iid
