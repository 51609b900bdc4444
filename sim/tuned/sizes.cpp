#include "sim/tuned/sizes.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include "model/markov_chain.hpp"
#include "sim/parts/policy.hpp"
#include "sim/random/variates.hpp"
#include "sim/statistics/mixing.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/sources/slot_counts.hpp"

namespace slotq::sim {
namespace {

constexpr double most_present = 5e4;  // a longer queue would be copied more than it is simulated
constexpr double most_units = 3e4;    // of a line's work in a slot, so that a block's sum stays far below 2^28
constexpr double tolerated_overflows = 1e-9;
constexpr double tolerated_chain_overflows = 1e-15;
constexpr double time_constants = 28;  // an exponential tail has fallen below 1e-12 after so many
constexpr double deviations = 8;       // and a normal one after so many

bool gathers_too_many(const SlottedQueue& queue) {
  if (!queue.policy) return false;
  const double by_timer = static_cast<double>(queue.policy->t.value_or(never)) * arrival_rate(queue.arrivals);
  return std::min(by_timer, static_cast<double>(queue.policy->threshold().value_or(never))) > most_present;
}

bool has_long_services(const SlottedQueue& queue) {
  return std::any_of(queue.service.laws.begin(), queue.service.laws.end(), [](const PlacedLaw& service) {
    return service.law.tail(Variates::block_limit) >= tolerated_overflows;
  });
}

bool can_overflow_in_chain(const Distribution& law) {
  return law.tail(Variates::block_limit / 4) >= tolerated_chain_overflows;
}

// How far the chains of a model move its arrival rate and its lines, and for how long.
struct Swings {
  explicit Swings(const SlottedSetup& setup) : peak_rate(arrival_rate(setup.first().queue.arrivals)) {
    for (const InputChain& chain : setup.first().laws.arrival_scales().chains) {
      const std::vector<double> stationary = stationary_vector(chain.transitions);
      const double mean = std::inner_product(stationary.begin(), stationary.end(), chain.rates.begin(), 0.0);
      const double excess = *std::max_element(chain.rates.begin(), chain.rates.end()) - mean;
      peak_rate += excess * std::min(chain.copies, deviations * std::sqrt(chain.copies));
      for (std::size_t i = 0; i < stationary.size(); ++i)
        variance += chain.copies * stationary[i] * std::pow(chain.rates[i] - mean, 2);
      slots = std::max(slots, mixing_steps(chain.transitions));
    }
    for (const SlottedSetup::OfStation& station : setup.stations) {
      if (station.queue.line.states() == 1 || station.queue.line.always_accessible()) continue;
      variance += std::pow(arrival_rate(station.queue.arrivals), 2);
      slots = std::max(slots, mixing_steps(station.queue.line.transitions));
    }
  }

  // What one long swing brings, plus the heavy-traffic scale of the content under all of them.
  [[nodiscard]] double most_present_at(const SlottedQueue& queue) const {
    const double load = offered_load(queue);
    const double spare = load > 0 && load < 1 ? arrival_rate(queue.arrivals) * (1 - load) / load : INFINITY;
    const double backlog = time_constants * slots * (peak_rate + variance / spare);
    return std::min(backlog, static_cast<double>(queue.admission.capacity.value_or(never)));
  }

  double peak_rate;
  double variance = 0;  // of the rate
  double slots = 0;     // the slowest chain's time constant; 0 without a chain
};

std::string objection_at(const SlottedSetup::OfStation& station, const Swings& swings) {
  const SlottedQueue& queue = station.queue;
  if (gathers_too_many(queue)) return "is not made for a policy that gathers so many packets";
  if (has_long_services(queue)) return "is not made for such long services";
  for (const Distribution& units : queue.line.work)
    if (can_overflow_in_chain(units) || units.mean() > most_units || queue.line.states() > SojournLaws::most_states)
      return "is not made for so large a line";
  const ArrivalScales& arrivals = station.laws.arrival_scales();
  const auto is_wild = [&](const InputLaw& input) {
    return !arrivals.chains.empty() && input.is_count && can_overflow_in_chain(input.law);
  };
  const double rate = arrival_rate(queue.arrivals);
  const double most_work = swings.most_present_at(queue) * (rate > 0 ? offered_work(queue) / rate : 0);
  if (std::any_of(arrivals.laws.begin(), arrivals.laws.end(), is_wild) ||
      swings.most_present_at(queue) > Variates::block_limit ||
      std::max(most_work, time_constants * swings.slots) > longest_distance)
    return "is not made for such large or slow bursts";
  const double capacity = static_cast<double>(queue.admission.capacity.value_or(never));
  const bool fills_up = queue.admission.capacity && !queue.patience.any() && offered_load(queue) >= 1;
  const double present = fills_up ? capacity : std::min(capacity, rate * station.scales.memory());
  return std::max(swings.peak_rate, present) > most_present ? "is not made for so many packets at once" : "";
}

// Whether all draws are so small that the sums of the longest block stay far from an overflow.
bool has_small_draws(const SlottedSetup& setup, double peak_rate) {
  constexpr double largest_sum = longest_distance / 2.0;
  const auto bound = static_cast<std::int64_t>(largest_sum / longest_dense_block / std::max(1.0, peak_rate));
  bool are_small = true;
  const auto check = [&](const Distribution& law) { are_small &= law.tail(bound) < tolerated_chain_overflows; };
  for (const SlottedSetup::OfStation& station : setup.stations) {
    for (const InputLaw& input : station.laws.arrival_scales().laws) check(input.law);
    for (const PlacedLaw& service : station.queue.service.laws) check(service.law);
    for (const Distribution& units : station.queue.line.work) check(units);
  }
  return are_small;
}

}  // namespace

std::string objection_to_sizes(const SlottedSetup& setup) {
  const Swings swings(setup);
  for (const SlottedSetup::OfStation& station : setup.stations)
    if (std::string reason = objection_at(station, swings); !reason.empty()) return reason;
  return "";
}

bool fits_first_release(const SlottedQueue& queue) { return !gathers_too_many(queue) && !has_long_services(queue); }

// A crowded block has a few thousand packets, and at the peak rate an eighth of what its arrays take.
std::size_t dense_block_slots(const SlottedSetup& setup) {
  constexpr double usual_packets = 4096;
  const double by_mean = usual_packets / arrival_rate(setup.first().queue.arrivals);
  const double peak_rate = Swings(setup).peak_rate;
  const double by_peak = Variates::block_limit / deviations / peak_rate;
  const double longest = has_small_draws(setup, peak_rate) ? longest_dense_block : usual_dense_block;
  return std::bit_floor(static_cast<std::size_t>(std::clamp(std::min(by_mean, by_peak), 1.0, longest)));
}

}  // namespace slotq::sim
