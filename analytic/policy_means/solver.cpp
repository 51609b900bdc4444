// Credit all of a session's work when it starts. The credited work X then arrives independently from slot to slot. A
// session sends in each of its slots, so a server that is on works whenever X is positive, and no session is active
// when it goes off. So X decomposes as in Fuhrmann and Cooper (1985): its mean is that of a queue without a policy,
// plus its mean in the slots in which the server is off.
#include "analytic/policy_means/solver.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/band.hpp"

namespace slotq::analytic::policy_means {
namespace {

double chance_to_start(const SessionArrivals& sessions) {
  double chance = 0;
  for (const SessionKind& kind : sessions.kinds) chance += (1 - chance) * kind.starts.tail(0);
  return chance;
}

// By the number of packets sent so far, below N: its probability, and the partial mean of the packets credited.
struct Sent {
  Band chance;
  Band credited{};
};

// The accumulating phase, while fewer than N packets have come.
class Accumulation {
 public:
  Accumulation(const SessionArrivals& sessions, std::size_t threshold, WorkMeter& meter)
      : sessions_(sessions), threshold_(threshold), meter_(meter) {}

  // Sums over the slots of the phase, of which there are at most `timer`: their number, and the packets credited. They
  // are weighted with the chance that a slot starts a session.
  [[nodiscard]] std::pair<double, double> sums(std::optional<std::int64_t> timer) const {
    std::pair<double, double> sums{0, 0};
    const auto add = [&](const Sent& sent) {
      sums.first += sent.chance.sum();
      sums.second += sent.credited.sum();
    };
    Sent later{{0, {1}}};  // what the slots after the first have started
    Sent oldest;
    for (std::int64_t age = 1; !timer || age <= *timer; ++age) {
      // A session that has lasted N slots has sent N packets, so from that age on nothing changes.
      const bool is_old = age > static_cast<std::int64_t>(threshold_);
      if (!is_old) oldest = started_in_a_slot(age);
      const Sent first{Band(oldest.chance).split_off(1), oldest.credited};
      if (is_old && !timer) {
        add(joined(joined(first, later), any_number_of(oldest)));
        break;
      }
      add(joined(first, later));
      later = joined(later, oldest);
    }
    return sums;
  }

 private:
  [[nodiscard]] Band product(const Band& a, const Band& b) const {
    constexpr double overhead = 400;  // in multiply-adds, so that many short products also count as work
    meter_.spend(overhead);
    return convolve(a, b, threshold_, meter_);
  }

  [[nodiscard]] Sent joined(const Sent& a, const Sent& b) const {
    Sent both{product(a.chance, b.chance), product(a.credited, b.chance)};
    both.credited.add(1, product(a.chance, b.credited));
    return both;
  }

  // The sum of weight(k) times k independent copies, where each copy sends at least one packet.
  [[nodiscard]] Sent compound(const std::function<double(std::int64_t)>& weight, const Sent& one) const {
    Sent sum;
    for (auto k = static_cast<std::int64_t>(threshold_); k-- > 0;) {
      sum = joined(sum, one);
      sum.chance.add(weight(k), {0, {1}});
    }
    return sum;
  }

  // Over any number of slots like this one. Those that start nothing are summed as a geometric series.
  [[nodiscard]] Sent any_number_of(const Sent& slot) const {
    const double starting = chance_to_start(sessions_);
    Sent given_start;
    given_start.chance.add(1 / starting, Band(slot.chance).split_off(1));
    given_start.credited.add(1 / starting, slot.credited);
    return compound([&](std::int64_t) { return 1 / starting; }, given_start);
  }

  [[nodiscard]] Sent one_session(const SessionKind& kind, std::int64_t age) const {
    Band rate{0, std::vector<double>(threshold_)};
    for (std::size_t n = 1; n < threshold_; ++n) rate.p[n] = kind.rate.pmf(static_cast<std::int64_t>(n));
    rate.trim_back(0);
    Sent sent;
    Band so_far{0, {1}};
    double slots_to_come = kind.length.mean();
    for (std::int64_t slots = 1; slots <= age; ++slots) {
      so_far = product(so_far, rate);
      sent.chance.add(slots < age ? kind.length.pmf(slots) : kind.length.tail(slots - 1), so_far);
      slots_to_come -= kind.length.tail(slots - 1);
    }
    sent.credited = sent.chance;
    for (std::size_t i = 0; i < sent.credited.p.size(); ++i)
      sent.credited.p[i] *= static_cast<double>(sent.credited.first + i);
    sent.credited.add(std::max(0.0, slots_to_come) * kind.rate.mean(), so_far);
    return sent;
  }

  // The sessions of one slot, in their first `age` slots.
  [[nodiscard]] Sent started_in_a_slot(std::int64_t age) const {
    Sent all{{0, {1}}};
    for (const SessionKind& kind : sessions_.kinds)
      if (kind.starts.max() != 0)
        all = joined(all, compound([&](std::int64_t k) { return kind.starts.pmf(k); }, one_session(kind, age)));
    return all;
  }

  const SessionArrivals& sessions_;
  std::size_t threshold_;
  WorkMeter& meter_;
};

// The mean of the packets credited, over the slots in which the server is off.
double credited_while_off(const SlottedQueue& queue, double work_limit) {
  if (!queue.policy) return 0;
  const Policy& policy = *queue.policy;
  const double starting = chance_to_start(*queue.sessions());
  // Weighted with that chance, the empty phase has one slot.
  if (!policy.n) {
    const auto timer = static_cast<double>(*policy.t);
    return arrival_rate(queue.arrivals) * timer * (1 + starting * (timer - 1) / 2) / (1 + starting * timer);
  }
  WorkMeter meter(work_limit);
  meter.require(std::pow(static_cast<double>(*policy.n), 3) *
                static_cast<double>(std::min(*policy.n, policy.t.value_or(*policy.n))));
  const auto [slots, credited] = Accumulation(*queue.sessions(), *policy.n, meter).sums(policy.t);
  return credited / (1 + slots);
}

}  // namespace

const Coverage& coverage() {
  static const Coverage known(
      "The decomposition for sessions",
      {{session_arrivals, two_classes, fifo_discipline, priority_discipline, reservation_discipline, lifo_discipline,
        random_discipline, bernoulli_line, threshold_policy}});
  return known;
}

// The work present is X less what active sessions have yet to send. It consists of the rest of a service and of whole
// services, which gives the packets that wait. A slot without access counts as part of a service.
void solve(const Model& model, const SolveOptions& options, Solution& solution) {
  const SlottedQueue& queue = *model.slotted();
  const double rate = arrival_rate(queue.arrivals);
  if (queue.sessions() == nullptr || rate == 0) return;
  const Distribution& service = queue.service.of(low_class);
  const double access = queue.line.access.front();
  const double slots = service.mean() / access;
  const double slots_variance = (service.variance() + (1 - access) * service.mean()) / (access * access);

  double packets_variance = 0;  // of those that a slot credits
  double yet_to_come = 0;
  for (const auto& [name, starts, length, each, packet_class] : queue.sessions()->kinds) {
    if (starts.max() == 0) continue;
    const double size = length.mean() * each.mean();
    const double size_variance = length.mean() * each.variance() + length.variance() * each.mean() * each.mean();
    packets_variance += starts.mean() * size_variance + starts.variance() * size * size;
    yet_to_come += starts.mean() * length.factorial_moment(2) / 2 * each.mean();
  }
  if (!std::isfinite(packets_variance + slots_variance)) return;
  double while_off = 0;
  try {
    while_off = credited_while_off(queue, std::max(options.work_limit, SolveOptions{}.work_limit));
  } catch (const OutOfWork&) {
    return;
  }
  const double load = model.load;
  const double work_variance = rate * slots_variance + packets_variance * slots * slots;
  const double work = load / 2 + work_variance / (2 * (1 - load)) + slots * (while_off - yet_to_come);
  const double in_service = rate * (slots_variance + slots * (slots + 1)) / 2;
  solution.metrics["content.mean"] = {load + (work - in_service) / slots, "decomposition of the credited work"};
}

}  // namespace slotq::analytic::policy_means
