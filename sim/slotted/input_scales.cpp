#include "sim/slotted/input_scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/statistics/mixing.hpp"

namespace slotq::sim {
namespace {

// E[X^power; from < X <= to], roughly: the values are grouped in steps of 10%.
double partial_moment(const Distribution& law, int power, std::int64_t from, std::int64_t to) {
  double sum = 0;
  std::int64_t low = std::max(from, law.min() - 1);
  // Once all that is left could not show in the sum, the tail's slow functions are spared.
  const bool falls_fast =
      std::holds_alternative<law::Poisson>(law.law()) || std::holds_alternative<law::Binomial>(law.law());
  for (double above = law.tail(low);
       low < to && above > (falls_fast ? 1e-20 * sum / std::pow(static_cast<double>(low + 1), power) : 0);) {
    const std::int64_t high = std::min(to, low + 1 + low / 10);
    const double next = law.tail(high);
    sum += (above - next) * std::pow(static_cast<double>(low + 1 + high) / 2, power);
    low = high;
    above = next;
  }
  return sum;
}

// The size of the draws that make up most of the content: E[X^3] / E[X^2] over the values that a long run meets.
double dominant_size(const Distribution& law, double draws) {
  const std::int64_t largest = law.upper_quantile(std::min(0.5 * law.tail(0), 1e-9 / draws));
  const double squares = partial_moment(law, 2, 0, largest);
  return squares > 0 ? partial_moment(law, 3, 0, largest) / squares : 1;
}

}  // namespace

InputScales::InputScales(const Model& model, const ArrivalScales& arrivals) : bounded_(model.capacity().has_value()) {
  const SlottedQueue& queue = *model.slotted();
  const double rate = arrival_rate(queue.arrivals);
  if (rate == 0) return;
  for (const InputLaw& input : arrivals.laws) add_input(input);
  const double capacity = model.capacity() ? static_cast<double>(*model.capacity()) : INFINITY;
  const double slots_a_packet = model.load / rate;
  double burst = 1;  // packets
  for (const InputLaw& input : inputs_) {
    const double size = dominant_size(input.law, input.draws);
    if (!input.is_count) {
      memory_ = std::max(memory_, size);
      bursts_.push_back({input.path, input.draws * input.law.mean(), size, std::min(size * input.packets, capacity)});
    }
    burst = std::max(burst, size * input.packets);
  }
  memory_ = std::max(memory_, std::min(burst, capacity) * slots_a_packet);

  const std::size_t first_service = inputs_.size();
  for (PacketClass i = queue.service.laws.size(); i-- > 0;) {
    const double draws =
        queue.service.by_class() ? std::min(1.0, arrival_rate(queue.arrivals, i)) : std::min(rate, 1 / slots_a_packet);
    add_input({queue.service.laws[i].path, queue.service.laws[i].slots, draws, false});
  }
  for (std::size_t i = first_service; i < inputs_.size(); ++i)
    memory_ = std::max(memory_, dominant_size(inputs_[i].law, inputs_[i].draws) / queue.line.mean_access());

  if (queue.policy) {
    const double filling = queue.policy->n && *queue.policy->n <= model.capacity().value_or(*queue.policy->n)
                               ? static_cast<double>(*queue.policy->n - 1) / rate
                               : INFINITY;
    const double off = queue.policy->t ? std::min(filling, static_cast<double>(*queue.policy->t)) : filling;
    memory_ = std::max(memory_, model.load < 1 && !bounded_ ? off / (1 - model.load) : 2 * off);
  }
  if (queue.line.states() == 1 || queue.line.always_accessible()) return;
  const std::vector<double> stationary = stationary_vector(queue.line.transitions);
  memory_ = std::max(memory_, mixing_steps(queue.line.transitions));
  for (std::size_t i = 0; i < stationary.size(); ++i) {
    double leave = 0;
    for (std::size_t j = 0; j < stationary.size(); ++j) leave += j == i ? 0 : queue.line.transitions[i][j];
    line_states_.push_back({stationary[i], leave > 0 ? 1 / leave : 0});
  }
}

void InputScales::add_input(const InputLaw& input) {
  if (input.draws > 0 && input.law.tail(0) > 0) inputs_.push_back(input);
}

// A long session that the server keeps up with builds no queue, but two at once do. In light traffic a run may meet no
// such pair, although they make up most of a moment: they raise the content evenly to about their backlog.
std::string InputScales::unmet_overlaps(const MetricEstimate& metric, double slots) const {
  constexpr double fewest_overlaps = 10;
  if (metric.order() == 0 || metric.quantity().is_transient() || metric.quantity().kind == Quantity::Kind::balance)
    return "";
  double active = 0;
  for (const Burst& burst : bursts_) active += burst.active;
  const bool is_per_slot = metric.quantity().observed_for == Quantity::ObservedFor::slot;
  for (const Burst& burst : bursts_) {
    const double overlaps = slots * burst.active * active / burst.length;
    const double share_affected = is_per_slot ? burst.active * active : burst.active;
    const double effect = share_affected * std::pow(burst.backlog, metric.order()) / (metric.order() + 1);
    if (overlaps < fewest_overlaps && effect > metric.std_error)
      return fmt::format(
          "long values of {} overlap too rarely for a run of this length, yet that moves the result by more than its "
          "standard error. Raise --slots to {:.0e} or more.",
          burst.path, 10 * fewest_overlaps / overlaps * slots);
  }
  return "";
}

// A draw of size x holds the queue near x for about x slots, so it adds about x^(order + 1) to a metric's total;
// with a capacity, a long service or session adds x^order to a delay and x to anything else. The estimator has a
// finite variance only if that has a second moment, which for a zeta law needs s > 2 power + 1.
std::string InputScales::caveat(const MetricEstimate& metric, double slots) const {
  if (metric.quantity().is_transient() && bounded_) return "";
  const bool is_duration = !metric.quantity().span.empty() && metric.order() > 0;
  // A moment that came out as 0 has no error bar at all, but a probability then has its one-sided bound.
  const double of_zero = metric.order() > 0 ? 0 : INFINITY;
  const double relative_error = metric.estimate != 0 ? metric.std_error / std::abs(metric.estimate) : of_zero;
  for (const InputLaw& input : inputs_) {
    const bool counts_offered = metric.quantity().observed_for == Quantity::ObservedFor::offered_packet;
    if (bounded_ && input.is_count && !counts_offered) continue;
    const int power = !bounded_ ? metric.order() + 1 : is_duration ? metric.order() : 1;
    if (const auto s = input.law.power_law_exponent(); s && *s <= 2 * power + 1)
      return fmt::format(
          "{} has a zeta tail with s = {:g}, so this estimator has infinite variance (it needs s > {}) and no error "
          "bar holds. Rely on the exact value, or compare probabilities instead.",
          input.path, *s, 2 * power + 1);
    const std::int64_t seen = input.law.upper_quantile(std::min(1.0, 3 / (input.draws * slots)));
    const double unseen = partial_moment(input.law, power, seen, std::int64_t{1} << 50);
    // A run that lacks those values has others in their place, so it misses only their excess.
    const double missed = unseen - std::pow(static_cast<double>(seen), power) * input.law.tail(seen);
    if (missed > 0 && missed > std::max(relative_error, 1e-9) * (unseen + partial_moment(input.law, power, 0, seen)))
      return fmt::format(
          "values of {} above {} are too rare for a run of this length, yet they move the result by more than its "
          "standard error. Raise --slots.",
          input.path, seen);
  }
  if (std::string reason = unmet_overlaps(metric, slots); !reason.empty()) return reason;
  for (std::size_t i = 0; i < line_states_.size(); ++i) {
    const auto [probability, stay] = line_states_[i];
    if (probability * slots < 3 * stay &&
        probability * std::pow(stay, bounded_ && !is_duration ? 0 : metric.order()) > metric.std_error)
      return fmt::format(
          "the line enters its state {} too rarely for a run of this length, yet stays long enough to move the "
          "result. Raise --slots to {:.0e} or more.",
          i + 1, 100 * stay / probability);
  }
  return "";
}

}  // namespace slotq::sim
