#include "sim/planning/pilot.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "model/error.hpp"
#include "sim/engine.hpp"
#include "sim/statistics/censoring.hpp"
#include "sim/statistics/pool.hpp"

namespace slotq::sim {
namespace {

constexpr std::size_t pilot_replications = 16;
// The empty start is far from the steady state if the mean content is this many standard deviations above 0.
constexpr double distant_start = 3;
// In a steady state the finished cycles fill the measured time. A pilot's share of it has a noise of up to 4%.
constexpr double least_share_in_cycles = 0.85;
// If no replication completes a duration, that duration is taken to be this many times longer than the runs could show.
constexpr double leap_without_durations = 32;
// No warm-up is lengthened for a duration beyond this share of the default budget, since the warm-ups of the first
// hundred replications would then cost more than that budget.
constexpr double longest_share_of_budget = 0.01;

// One stage of the pilot: replications of one length, with half of that as their warm-up.
class PilotRuns {
 public:
  PilotRuns(const Engine& engine, std::uint64_t seed, const std::atomic<bool>* stop)
      : engine_(engine), seed_(seed), stop_(stop) {}

  void run(double length) {
    length_ = length;
    const StreamKey family = StreamKey{seed_}.branch(++stage_);
    const Window window{.warmup = length / 2, .length = length, .with_transient = false, .stop = stop_};
    std::vector<Tally> tallies(pilot_replications);
    tbb::parallel_for(std::size_t{0}, pilot_replications, [&](std::size_t i) {
      tallies[i] = engine_.replicate({family.seed, i}, window);
      // The pilot needs only the moments, and the histogram of a long queue can have a million bins.
      for (auto& entry : tallies[i].quantities) {
        entry.second.bins = std::vector<double>();
        entry.second.values = std::vector<std::uint32_t>();
      }
    });
    pool_ = Pool();
    for (Tally& tally : tallies) pool_ += Pool(std::move(tally));
  }

  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] const Pool& pool() const { return pool_; }

 private:
  const Engine& engine_;
  std::uint64_t seed_;
  const std::atomic<bool>* stop_;
  std::uint64_t stage_ = 0;
  double length_ = 0;
  Pool pool_;
};

// Detects an unstable station whose load cannot be computed from the model's laws. The content of an unstable queue
// grows linearly in time, and similarly in all replications. That of a stable queue grows at most like the square root
// of the time, and differs widely between replications.
class GrowthWatch {
 public:
  explicit GrowthWatch(const std::vector<std::size_t>& stations) {
    for (const std::size_t station : stations) watched_.push_back({station});
  }

  // For runs that are each twice as long as the last. Throws UnstableModel.
  void require_none(const Pool& pool, double length) {
    constexpr double least_factor = 1.9;
    constexpr double largest_spread = 0.33;  // over the mean; steady growth through the window gives 0.29
    constexpr double least_content = 1e4;
    constexpr int doublings = 3;
    for (Watched& one : watched_) {
      const PooledQuantity& content = *pool.contents()[one.station];
      const double mean = content.all.mean;
      const bool has_doubled = mean > least_factor * one.mean && std::sqrt(content.variance()) < largest_spread * mean;
      one = {one.station, mean, has_doubled ? one.doublings + 1 : 0};
      if (one.doublings < doublings || mean < least_content) continue;
      throw UnstableModel(
          one.station == 0 ? "arrivals" : fmt::format("then[{}]", one.station - 1),
          fmt::format("{} more work than the servers can do: in a trial run the content of station {} grew "
                      "by {:.2g} packets a slot, so it is unstable. Shorten its service, or set a \"capacity\" there.",
                      one.station == 0 ? "bring" : "gets", one.station + 1, mean / length),
          NAN);
    }
  }

 private:
  struct Watched {
    std::size_t station;
    double mean = 0;
    int doublings = 0;
  };

  std::vector<Watched> watched_;
};

// Doubles the length until it is many times the content's autocorrelation time, and the mean content has stopped
// changing. The first release took its warm-up from this alone, and the keys of its checkpoints depend on the result.
Pilot find_memory(PilotRuns& runs, const EngineTraits& traits) {
  const double longest = std::max(512 * traits.time_unit, traits.default_length / (1.5 * pilot_replications));
  Pilot pilot{.memory = std::max(traits.input_memory, traits.time_unit)};
  std::vector<double> earlier_means;  // by station
  GrowthWatch growth(traits.of_open_stability);
  double length = 256 * traits.time_unit;
  while (length <= longest && length < warmup_in_time_constants * pilot.memory / 2) length *= 2;
  for (; length <= longest; length *= 2) {
    runs.run(length);
    growth.require_none(runs.pool(), length);
    const std::vector<const PooledQuantity*> contents = runs.pool().contents();
    bool levels_hold = !earlier_means.empty();
    bool some_level_moves = false;
    for (std::size_t i = 0; i < contents.size(); ++i) {
      const PooledQuantity& content = *contents[i];
      const double variance = content.variance();
      // The variance of a replication's mean is the variance of the content times memory / length.
      if (variance > 0)
        pilot.memory = std::max(pilot.memory, content.s1_s1 / (pilot_replications - 1) / length / variance);
      // A queue that fills up steadily varies little between replications, but its mean still moves.
      if (earlier_means.empty() || std::abs(content.all.mean - earlier_means[i]) <= 0.5 * std::sqrt(variance)) continue;
      levels_hold = false;
      some_level_moves |= variance > 0;
    }
    pilot.settled = levels_hold && length >= warmup_in_time_constants * pilot.memory;
    if (pilot.settled) break;
    if (some_level_moves) pilot.memory = std::max(pilot.memory, length / 4);
    earlier_means.clear();
    for (const PooledQuantity* content : contents) earlier_means.push_back(content->all.mean);
  }
  return pilot;
}

// The time constant of a duration. It is the mean age, unless a few values are far longer than that suggests, because
// the warm-up must outlast those too.
double age_scale(const Sample& durations) {
  return std::max(mean_age(durations), durations.most / warmup_in_time_constants);
}

// The longest such time constant among the delays. If some packets have been present since the warm-up, it is unknown,
// and is taken to be twice the longest that runs of this length could show.
double sojourn_age_scale(const PilotRuns& runs, const Catalogue& catalogue) {
  double scale = 0;
  for (std::size_t station = 0; station < catalogue.stations(); ++station)
    if (overdue_time(runs.pool(), station_prefix(station) + overdue_ratio) > 0)
      scale = 2 * runs.length() / warmup_in_time_constants;
  for (const auto& [name, quantity] : runs.pool().quantities)
    if (const Quantity* described = catalogue.find(name); described != nullptr && described->is_sojourn)
      scale = std::max(scale, age_scale(quantity.all));
  return scale;
}

// The time constant of a duration that is not a delay, such as a cycle or a busy period.
double duration_age_scale(const PilotRuns& runs, const Quantity& duration) {
  const Sample& seen = runs.pool().quantities.at(duration.name).all;
  const double shown = runs.length() / warmup_in_time_constants;
  if (seen.weight == 0) return leap_without_durations * shown;
  const bool some_are_unseen = duration.observed_for == Quantity::ObservedFor::cycle
                                   ? seen.weight * seen.mean < least_share_in_cycles * runs.pool().length
                                   : overdue_time(runs.pool(), overdue_ratio_of(duration.name)) > 0;
  return std::max(age_scale(seen), some_are_unseen ? 2 * shown : 0);
}

// Lengthens the runs until they are many times the time constant that they show, and returns that constant. Returns 0
// if this would need runs much longer than `longest`.
template <class Scale>
double settle(PilotRuns& runs, double longest, const Scale& scale_shown) {
  for (;;) {
    const double scale = scale_shown();
    const double needed = warmup_in_time_constants * scale;
    if (needed <= runs.length()) return scale;
    double length = 2 * runs.length();
    while (length < needed) length *= 2;
    if (length > 2 * longest) return 0;
    runs.run(length);
  }
}

}  // namespace

Pilot run_pilot(const Engine& engine, std::uint64_t seed, const std::atomic<bool>* stop) {
  const EngineTraits traits = engine.traits();
  if (traits.replay_length > 0) return {.memory = 1, .settled = true, .relaxation = 1};
  PilotRuns runs(engine, seed, stop);
  Pilot pilot = find_memory(runs, traits);
  pilot.relaxation = pilot.memory;
  if (!pilot.settled) return pilot;

  // A buffer that has filled up varies little, so its autocorrelation time does not show how long the filling took. We
  // know only that the filling ended well within these runs.
  for (const PooledQuantity* content : runs.pool().contents())
    if (content->all.mean > distant_start * std::sqrt(content->variance()))
      pilot.relaxation = std::max(pilot.relaxation, runs.length() / warmup_in_time_constants);

  const double longest = longest_share_of_budget * traits.default_length;
  const Catalogue& catalogue = engine.catalogue();
  pilot.relaxation =
      std::max(pilot.relaxation, settle(runs, longest, [&] { return sojourn_age_scale(runs, catalogue); }));
  for (const Quantity& quantity : catalogue.quantities())
    if (quantity.is_own_span() && !quantity.is_sojourn)
      pilot.duration_age =
          std::max(pilot.duration_age, settle(runs, longest, [&] { return duration_age_scale(runs, quantity); }));
  return pilot;
}

}  // namespace slotq::sim
