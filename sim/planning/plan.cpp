#include "sim/planning/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/error.hpp"
#include "sim/engine.hpp"

namespace slotq::sim {
namespace {

constexpr std::int64_t first_step = 100;
constexpr std::int64_t further_step = 90;
constexpr double fewest_replications = 10;

double power_of_ten_below(double x) { return std::pow(10.0, std::floor(std::log10(x) + 1e-9)); }

// The plan for a trace, in which each replication is one replay. If nothing is random, a single replay is enough.
Plan plan_replays(const EngineTraits& traits, const Pilot& pilot, const Schedule& schedule, const Budget& budget) {
  const double warmup = std::ceil(budget.warmup.value_or(0));
  if (warmup >= traits.replay_length)
    throw InputError(
        fmt::format("--warmup is {:g}, but the trace lasts only {:g} slots. Give less.", warmup, traits.replay_length));
  const double wanted = std::ceil(budget.length.value_or(schedule.default_length) / traits.replay_length);
  return {.pilot = pilot,
          .warmup = warmup,
          .warmup_is_automatic = !budget.warmup,
          .is_replay = true,
          .first_length = traits.replay_length,
          .last_length = traits.replay_length,
          .replications = traits.deterministic ? 1
                                               : budget.replications.value_or(
                                                     static_cast<std::int64_t>(std::max(wanted, fewest_replications)))};
}

}  // namespace

Plan make_plan(const EngineTraits& traits, const Pilot& pilot, const Schedule& schedule, const Budget& budget) {
  if (traits.replay_length > 0) return plan_replays(traits, pilot, schedule, budget);
  const auto whole = [&](double length) { return traits.slotted ? std::ceil(length) : length; };
  Plan plan{.pilot = pilot,
            .warmup = whole(budget.warmup.value_or(schedule.warmup)),
            .warmup_is_automatic = !budget.warmup,
            .slotted = traits.slotted};
  const double length = budget.length.value_or(schedule.default_length);
  const double usual = power_of_ten_below(schedule.default_length / 100);
  plan.first_length = power_of_ten_below(std::max(plan.warmup, std::min(usual, 1000 * schedule.time_unit)));
  plan.last_length = std::max(usual, 100 * plan.first_length);
  if (budget.replications) {
    plan.replications = *budget.replications;
    plan.first_length =
        budget.length ? whole(length / static_cast<double>(plan.replications)) : std::max(usual, plan.first_length);
    plan.last_length = plan.first_length;
    return plan;
  }
  if (length < fewest_replications * plan.first_length) {
    plan.first_length = whole(length / fewest_replications);
    plan.last_length = plan.first_length;
  }
  plan.replications = plan.replications_for(length);
  return plan;
}

double Plan::length_of(std::int64_t replication) const {
  double length = first_length;
  for (std::int64_t end = first_step; replication >= end && 2 * length < last_length; end += further_step) length *= 10;
  return length;
}

double Plan::length_of_first(std::int64_t count) const {
  double total = 0;
  for (std::int64_t start = 0, end = first_step; start < count; start = end, end += further_step) {
    const double length = length_of(start);
    if (2 * length >= last_length) end = count;
    total += length * static_cast<double>(std::min(end, count) - start);
  }
  return total;
}

std::int64_t Plan::replications_for(double length) const {
  const auto enough = [&](std::int64_t count) { return length_of_first(count) >= length * (1 - 1e-14); };
  std::int64_t too_few = 0;
  std::int64_t count = 1;
  for (; !enough(count) && count < (std::int64_t{1} << 60); count *= 2) too_few = count;
  while (count - too_few > 1) {
    const std::int64_t middle = too_few + (count - too_few) / 2;
    if (enough(middle)) {
      count = middle;
    } else {
      too_few = middle;
    }
  }
  return count;
}

// The warm-up is lengthened at random by up to a half, so that in a periodic or nearly periodic model the
// replications do not all start measuring in the same phase.
Window Plan::window_of(const StreamKey& key) const {
  if (is_replay) return {.warmup = warmup, .length = first_length};
  Pcg random = key.stream(Purpose::warmup);
  const double first = fine_uniform(random);
  const double stretched = warmup * (1 + (first + fine_uniform(random)) / 4);
  return {.warmup = slotted ? std::floor(stretched) : stretched,
          .length = length_of(static_cast<std::int64_t>(key.replication))};
}

}  // namespace slotq::sim
