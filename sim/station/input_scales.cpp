#include "sim/station/input_scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/parts/policy.hpp"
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

// E[(X^power - level^power)^+]. A run that lacks the values above the level has others in their place, so it misses
// only this.
double excess_moment(const Distribution& law, int power, std::int64_t level) {
  constexpr std::int64_t largest_value = std::int64_t{1} << 50;
  return partial_moment(law, power, level, largest_value) -
         std::pow(static_cast<double>(level), power) * law.tail(level);
}

std::string too_rare(const std::string& path, std::int64_t seen) {
  return fmt::format(
      "values of {} above {} are too rare for a run of this length, yet they move the result by more than its "
      "standard error. Raise --slots.",
      path, seen);
}

// With fewer draws in a run, even the usual values of a distribution are rare.
constexpr double fewest_telling_draws = 100;

std::string too_few(const std::string& path, double draws) {
  return fmt::format(
      "a run of this length draws only about {:.0f} values of {}, which is too few for an error bar. Raise --slots.",
      draws, path);
}

constexpr double least_idle_share = 0.01;  // taken for an overloaded station, whose true one is not known

// The size of the draws that make up most of the content: E[X^3] / E[X^2] over the values that a long run meets.
double dominant_size(const Distribution& law, double draws) {
  const std::int64_t largest = law.upper_quantile(std::min(0.5 * law.tail(0), 1e-9 / draws));
  const double squares = partial_moment(law, 2, 0, largest);
  return squares > 0 ? partial_moment(law, 3, 0, largest) / squares : 1;
}

}  // namespace

InputScales::InputScales(const SlottedQueue& queue, const ArrivalScales& arrivals)
    : pauses_(arrivals.pauses), bounded_(queue.admission.capacity.has_value()) {
  const double rate = arrival_rate(queue.arrivals);
  if (rate == 0) return;
  for (const InputLaw& input : arrivals.laws) add_input(input);
  const double capacity = bounded_ ? static_cast<double>(queue.admission.capacity.value()) : INFINITY;
  const double slots_a_packet = offered_load(queue) / rate;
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
    const double draws = queue.service.by_class()
                             ? std::min(queue.mean_speed() / queue.line.mean_access(), arrival_rate(queue.arrivals, i))
                             : std::min(rate, 1 / slots_a_packet);
    add_input({queue.service.laws[i].path, queue.service.laws[i].law, draws, false});
  }
  for (std::size_t i = first_service; i < inputs_.size(); ++i)
    memory_ = std::max(memory_, dominant_size(inputs_[i].law, inputs_[i].draws) / queue.line.mean_access());

  memory_ = std::max(memory_, static_cast<double>(queue.servers.batch_min - 1) / rate);
  if (queue.policy) add_policy(queue, *queue.policy);
  if (queue.patience.any()) add_patience(queue);
  for (const InputChain& chain : arrivals.chains) add_chain(chain);
  if (queue.line.states() > 1 && !queue.line.always_accessible())
    add_chain({"the " + queue.line.path, queue.line.transitions});
}

// The server is off while packets gather, and for a vacation and a set-up; then it has to work those packets off.
void InputScales::add_policy(const SlottedQueue& queue, const Policy& policy) {
  const double rate = arrival_rate(queue.arrivals);
  const double load = offered_load(queue);
  const std::int64_t n = policy.threshold().value_or(never);
  const double filling =
      n != never && n <= queue.admission.capacity.value_or(n) ? static_cast<double>(n - 1) / rate : INFINITY;
  double off = policy.t ? std::min(filling, static_cast<double>(*policy.t)) : filling;
  for (const std::optional<PlacedLaw>* pause : {&policy.vacation, &policy.setup}) {
    if (!*pause || (*pause)->law.mean() == 0) continue;
    const auto& [law, path] = **pause;
    const bool repeats = pause == &policy.vacation && !policy.single_vacation;
    const double idle = std::clamp(1 - load, least_idle_share, 1.0);
    const double draws = idle / (law.mean() + (repeats ? 0 : 1 / rate));
    add_input({path, law, draws, false});
    off += dominant_size(law, draws);
  }
  memory_ = std::max(memory_, load < 1 && !bounded_ ? off / (1 - load) : 2 * off);
}

// An overloaded queue grows until its packets wait about as long as their patience.
void InputScales::add_patience(const SlottedQueue& queue) {
  const double load = offered_load(queue);
  if (load < 1 || bounded_) return;
  for (PacketClass i = 0; i < queue.patience.by_class.size(); ++i)
    if (const auto& patience = queue.patience.by_class[i]; patience && arrival_rate(queue.arrivals, i) > 0)
      memory_ = std::max(memory_, static_cast<double>(patience->law.upper_quantile(1 / (load + 1))));
}

void InputScales::add_chain(const InputChain& chain) {
  const std::vector<double> stationary = stationary_vector(chain.transitions);
  memory_ = std::max(memory_, mixing_steps(chain.transitions));
  for (std::size_t i = 0; i < stationary.size(); ++i) {
    double leave = 0;
    for (std::size_t j = 0; j < stationary.size(); ++j) leave += j == i ? 0 : chain.transitions[i][j];
    if (leave > 0)
      chain_states_.push_back({chain.name, i + 1, stationary[i], 1 / leave, chain.copies * stationary[i] * leave});
  }
}

// A pause of x slots takes x slots from the arrivals, so every estimate is a ratio with the pauses' sum below it.
std::string InputScales::unmet_pauses(const MetricEstimate& metric, double slots) const {
  for (const auto& [law, path] : pauses_) {
    if (const auto s = law.power_law_exponent(); s && *s <= 3)
      return fmt::format(
          "{} has a zeta tail with s = {:g}, so this estimator has infinite variance (it needs s > 3) and no "
          "error bar holds. Rely on the exact value.",
          path, *s);
    if (metric.quantity().observed_for != Quantity::ObservedFor::slot) continue;
    const std::int64_t seen = law.upper_quantile(std::min(1.0, 3 * law.mean() / slots));
    if (excess_moment(law, 1, seen) / law.mean() * std::abs(metric.estimate) > std::max(metric.std_error, 1e-9))
      return too_rare(path, seen);
  }
  return "";
}

// A run starts within a pause, and the rest of that has one moment fewer than a whole one.
std::string InputScales::heavy_first_pause(const MetricEstimate& metric) const {
  const int needed = 2 * metric.order() + 2;
  for (const auto& [law, path] : pauses_)
    if (const auto s = law.power_law_exponent(); s && *s <= needed)
      return fmt::format(
          "{} has a zeta tail with s = {:g}, so this estimator has infinite variance (it needs s > {}) and no error "
          "bar holds. Compare probabilities instead.",
          path, *s, needed);
  return "";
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
  if (metric.quantity().is_transient() && bounded_)
    return metric.quantity().unit == Quantity::Unit::time ? heavy_first_pause(metric) : "";
  const bool is_bounded = bounded_ && (metric.quantity().depends_on_service || metric.order() == 0);
  const bool is_duration = !metric.quantity().span.empty() && metric.order() > 0;
  // A moment that came out as 0 has no error bar at all, but a probability then has its one-sided bound.
  const double of_zero = metric.order() > 0 ? 0 : INFINITY;
  const double relative_error = metric.estimate != 0 ? metric.std_error / std::abs(metric.estimate) : of_zero;
  for (const InputLaw& input : inputs_) {
    const bool counts_offered = metric.quantity().observed_for == Quantity::ObservedFor::offered_packet;
    if (is_bounded && input.is_count && !counts_offered) continue;
    const int power = !is_bounded ? metric.order() + 1 : is_duration ? metric.order() : 1;
    if (const auto s = input.law.power_law_exponent(); s && *s <= 2 * power + 1)
      return fmt::format(
          "{} has a zeta tail with s = {:g}, so this estimator has infinite variance (it needs s > {}) and no error "
          "bar holds. Rely on the exact value, or compare probabilities instead.",
          input.path, *s, 2 * power + 1);
    const double draws = input.draws * slots;
    const std::int64_t seen = input.law.upper_quantile(std::min(1.0, 3 / draws));
    const double missed = excess_moment(input.law, power, seen);
    if (missed > 0 && missed > std::max(relative_error, 1e-9) * (missed + partial_moment(input.law, power, 0, seen)))
      return draws < fewest_telling_draws ? too_few(input.path, draws) : too_rare(input.path, seen);
  }
  if (std::string reason = unmet_overlaps(metric, slots); !reason.empty()) return reason;
  if (std::string reason = unmet_pauses(metric, slots); !reason.empty()) return reason;
  for (const ChainState& state : chain_states_)
    if (state.entries * slots < 3 &&
        state.probability * std::pow(state.stay, bounded_ && !is_duration ? 0 : metric.order()) > metric.std_error)
      return fmt::format(
          "{} enters its state {} too rarely for a run of this length, yet stays long enough to move the "
          "result. Raise --slots to {:.0e} or more.",
          state.chain, state.number, 100 / state.entries);
  return "";
}

}  // namespace slotq::sim
