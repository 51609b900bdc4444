#include "model/stability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/error.hpp"

namespace slotq {
namespace {

// One server that repeats its vacations is always at a multiple of their period from its start, if its services and
// set-up times are multiples of it too.
std::int64_t period_of_server(const SlottedQueue& queue) {
  const std::optional<Policy>& policy = queue.policy;
  if (!policy || !policy->vacation || policy->single_vacation || queue.servers.count > 1 ||
      queue.servers.batch_min > 1 || !queue.line.always_accessible() || queue.patience.any() ||
      queue.preemption() == Preemption::repeat)
    return 1;
  std::int64_t period = std::gcd(policy->vacation->law.period(), policy->setup ? policy->setup->law.period() : 0);
  for (const PlacedLaw& service : queue.service.laws) period = std::gcd(period, service.law.period());
  return period;
}

// The chains of independent parts together have one closed class only if no two periods share a factor.
void require_one_closed_class(const Model& model) {
  std::vector<Period> periods =
      std::visit([](const auto& part) { return periods_of(part); }, model.slotted()->arrivals);
  periods.push_back({period_of_server(*model.slotted()), "policy.vacation"});
  for (const SlottedQueue* station : model.stations())
    for (const Period& period : station->line.periods()) periods.push_back(period);
  for (std::size_t i = 0; i < periods.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (std::gcd(periods[i].slots, periods[j].slots) > 1)
        throw ModelError(
            periods[i].path,
            fmt::format("has period {}, and {} has period {}. The two would keep their first offset for ever, "
                        "so together they have several closed classes and no single steady state. Give one "
                        "of them some randomness in its timing.",
                        periods[i].slots, periods[j].path, periods[j].slots));
}

// The chance that a slot brings no packet above this class, if slots are independent and the laws tell it.
std::optional<double> chance_of_none_above(const SlottedArrivals& arrivals, PacketClass packet_class) {
  if (packet_class + 1 == class_count(arrivals)) return 1;
  if (const auto* marked = std::get_if<MarkedArrivals>(&arrivals)) return marked->total.pgf(1 - marked->high_share);
  if (const auto* independent = std::get_if<IndependentArrivals>(&arrivals)) return independent->high.pmf(0);
  if (const auto* joint = std::get_if<JointArrivals>(&arrivals))
    return std::accumulate(joint->pmf[0].begin(), joint->pmf[0].end(), 0.0);
  const auto* named = std::get_if<ClassArrivals>(&arrivals);
  if (named == nullptr) return std::nullopt;
  double none = 1;
  for (PacketClass above = packet_class + 1; above < named->classes.size(); ++above) {
    const auto* iid = std::get_if<IidArrivals>(&named->classes[above].arrivals);
    if (iid == nullptr) return std::nullopt;
    none *= iid->count.pmf(0);
  }
  return none;
}

// The share of slots that one server needs under preemptive repeat, with the attempts that are thrown away. An attempt
// of S slots succeeds if no higher packet comes in its first S - 1, which has the chance E[q^(S-1)], and it lasts
// E[1 - q^S] / (1 - q) slots on average. On a Bernoulli line S counts the blocked slots too.
std::optional<double> load_with_repeats(const SlottedQueue& queue) {
  if (queue.servers.count > 1 || queue.line.states() > 1 || !queue.line.work.empty()) return std::nullopt;
  constexpr double negligible_interruption = 1e-9;
  const double access = queue.line.mean_access();
  double load = 0;
  for (PacketClass i = 0; i < class_count(queue.arrivals); ++i) {
    const std::optional<double> q = chance_of_none_above(queue.arrivals, i);
    if (!q) return std::nullopt;
    const Distribution& service = queue.service.of(i);
    const double transform = service.pgf(access * *q / (1 - (1 - access) * *q));
    const double slots =
        1 - *q < negligible_interruption ? service.mean() / access : *q * (1 - transform) / ((1 - *q) * transform);
    load += share_of_mean(arrival_rate(queue.arrivals, i), slots);
  }
  return load;
}

// The load of the packets that stay until they are served. Patience of infinite mean fills the queue as none does.
double patient_load(const SlottedQueue& queue) {
  double work = 0;
  for (PacketClass i = 0; i < class_count(queue.arrivals); ++i)
    if (!queue.patience.of(i) || std::isinf(queue.patience.by_class[i].value().law.mean()))
      work += share_of_mean(arrival_rate(queue.arrivals, i), queue.service.of(i).mean());
  return work / queue.mean_speed();
}

// The most work that can pass `before` on its way to `queue`, as a load of the latter. This is a fractional knapsack:
// the classes that are cheapest there, for what they cost here, go first.
double most_load_through(const SlottedQueue& before, const SlottedQueue& queue) {
  std::vector<PacketClass> order(class_count(queue.arrivals));
  std::iota(order.begin(), order.end(), 0);
  const auto gain = [&](PacketClass i) { return queue.service.of(i).mean() / before.service.of(i).mean(); };
  std::sort(order.begin(), order.end(), [&](PacketClass a, PacketClass b) { return gain(a) > gain(b); });
  double left = before.mean_speed();
  double work = 0;
  for (const PacketClass i : order) {
    const double used = std::min(left, share_of_mean(arrival_rate(queue.arrivals, i), before.service.of(i).mean()));
    work += share_of_mean(used, gain(i));
    left -= used;
  }
  return work / queue.mean_speed();
}

class StationCheck {
 public:
  StationCheck(const Model& model, std::size_t index)
      : model_(model), index_(index), queue_(*model.stations()[index]), load_(offered_load(queue_)) {}

  // False if the laws cannot tell. Throws if the station is unstable.
  [[nodiscard]] bool is_stable() const {
    require_finite_load();
    if (queue_.admission.capacity || model_.has_trace()) return true;
    const bool repeats = queue_.preemption() == Preemption::repeat && class_count(queue_.arrivals) > 1;
    if (!queue_.has_exact_rates()) return !repeats && !is_saturated(upper_load());
    if (queue_.patience.any()) return is_stable_with_patience(repeats);
    const std::optional<double> needed = repeats ? load_with_repeats(queue_) : std::nullopt;
    if (needed && is_saturated(*needed))
      throw UnstableModel(
          place("discipline.preemptive"),
          fmt::format("is \"repeat\", which throws away the service that is interrupted. That raises the "
                      "load from {:.6g} to {:.6g}, and the queue is unstable unless it is below 1. Use "
                      "\"resume\", shorten the service, or set a \"capacity\".",
                      load_, *needed),
          model_.load);
    if (!needed && is_saturated(load_)) refuse_load();
    return !repeats || needed;
  }

 private:
  [[nodiscard]] std::string place(const std::string& key) const {
    return index_ == 0 ? key : fmt::format("then[{}].{}", index_ - 1, key);
  }

  void require_finite_load() const {
    const double rate = arrival_rate(queue_.arrivals);
    if (queue_.line.mean_access() == 0 && rate > 0)
      throw UnstableModel(
          place("line." + queue_.line.key),
          fmt::format("is 0 in every state that the line keeps visiting, so no packet is ever served. Give one of "
                      "those states {} above 0.",
                      queue_.line.key == "work" ? "work" : "an access"),
          model_.load);
    if (std::isinf(load_))
      throw UnstableModel(std::isinf(rate) ? "arrivals" : place("service"),
                          "has an infinite mean, so the load is infinite. A zeta law needs s above 2.", model_.load);
  }

  [[nodiscard]] double upper_load() const {
    double load = load_;
    for (std::size_t i = 0; i < index_; ++i)
      if (model_.stations()[i]->preemption() != Preemption::repeat)
        load = std::min(load, most_load_through(*model_.stations()[i], queue_));
    return load;
  }

  // Under fifo a long queue drives all the impatient packets away. Another discipline may go on serving them first.
  [[nodiscard]] bool is_stable_with_patience(bool repeats) const {
    const double patient = patient_load(queue_);
    if (is_saturated(patient))
      throw UnstableModel(
          "arrivals",
          fmt::format("bring a load of {:.6g} in packets that have no patience, or one of infinite mean, "
                      "and so do not abandon; the queue is unstable unless that is below 1. Give those "
                      "classes a \"patience\", or set a \"capacity\".",
                      patient),
          model_.load);
    // A packet that has been preempted does not abandon any more.
    if (repeats) return false;
    return patient == 0 || !is_saturated(load_) || std::holds_alternative<Fifo>(queue_.discipline);
  }

  [[noreturn]] void refuse_load() const {
    const double rate = arrival_rate(queue_.arrivals);
    if (index_ > 0)
      throw UnstableModel(fmt::format("then[{}]", index_ - 1),
                          fmt::format("gets {:.6g} packets a slot, which makes the load of station {} {:.6g}; it is "
                                      "unstable unless its load is below 1. Shorten its service, add \"servers\", or "
                                      "set a \"capacity\" there.",
                                      rate, index_ + 1, load_),
                          model_.load);
    throw UnstableModel("arrivals",
                        fmt::format("bring {:.6g} packets a slot, which makes the load {:.6g}; the queue is unstable "
                                    "unless the load is below 1. Bring fewer than {:.6g} packets a slot, shorten the "
                                    "service, or set a \"capacity\".",
                                    rate, load_, rate / load_),
                        load_);
  }

  const Model& model_;
  std::size_t index_;
  const SlottedQueue& queue_;
  double load_;
};

}  // namespace

void require_steady_state(Model& model) {
  require_one_closed_class(model);
  for (std::size_t index = 0; index <= model.then.size(); ++index)
    if (!StationCheck(model, index).is_stable()) model.of_open_stability.push_back(index);
}

}  // namespace slotq
