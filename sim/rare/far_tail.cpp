#include "sim/rare/far_tail.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "model/limits.hpp"
#include "sim/jobs/job_run.hpp"
#include "sim/rare/scope.hpp"
#include "sim/rare/tilted_law.hpp"

namespace slotq::sim {
namespace {

constexpr std::int64_t rare_replications = 100;  // their spread gives an error bar that is itself right to 7%
// Above this probability the plain run is always good enough.
constexpr double body_ends = 0.01;
// A point is given only if its relative standard error is at most this, which takes about 100 effective samples.
constexpr double degenerate_error = 0.1;

// Infinity if the point has no error bar.
double relative_error(const DistributionEstimate& d, std::size_t i) {
  return i < d.tail.size() && d.tail[i] > 0 && d.tail_std_error[i] >= 0 ? d.tail_std_error[i] / d.tail[i] : INFINITY;
}

// Replications that the first release stored have no sums of weights. For a tail that consists only of those, the
// relative error gives an estimate of the effective sample size and a bound on the largest share.
WeightSpread weight_spread(const DistributionEstimate& d, std::size_t i) {
  if (i < d.weights.size() && d.weights[i].effective_samples > 0) return d.weights[i];
  return {.effective_samples = std::pow(relative_error(d, i), -2), .largest_share = relative_error(d, i)};
}

// If the tilt misses a likely way to reach the tail, the weights can look healthy although the estimate is too low.
// That shows only in a comparison with the plain run, at points that both can estimate.
bool contradicts(const DistributionEstimate& plain, const DistributionEstimate& rare) {
  constexpr double sound_error = 0.05;     // up to which the plain estimate is about normal
  constexpr double most_errors_apart = 6;  // chance does not give this, even over thousands of points
  for (std::size_t i = 0; i < std::min(plain.tail.size(), rare.tail.size()); ++i)
    if (plain.tail[i] < body_ends && relative_error(plain, i) <= sound_error &&
        relative_error(rare, i) <= degenerate_error &&
        std::abs(std::log(plain.tail[i] / rare.tail[i])) >
            most_errors_apart * std::hypot(relative_error(plain, i), relative_error(rare, i)))
      return true;
  return false;
}

// Extends the plain tail with the weighted one. That is used from the first point at which it is more precise, until
// its relative error is too large or it has fallen below `target`.
DistributionEstimate extended(DistributionEstimate plain, const DistributionEstimate& rare, double target,
                              const std::string& method) {
  constexpr double overshoot = 3;  // so that the true tail, too, is below the target at the last point
  const auto joins_at = [&](std::size_t i) {
    return (rare.tail[i] <= body_ends || i + 1 == plain.tail.size()) &&
           relative_error(rare, i) <= std::min(degenerate_error, relative_error(plain, i));
  };
  const std::size_t listed = std::min(rare.tail.size(), limits::listed_values - 2);
  std::size_t first = 0;
  while (first < std::min(listed, plain.tail.size()) && !joins_at(first)) ++first;
  std::size_t end = first;
  while (first < plain.tail.size() && end < listed && relative_error(rare, end) <= degenerate_error &&
         (end == first || rare.tail[end - 1] > target / overshoot))
    ++end;
  if (end == first || !rare.warning.empty() || relative_error(plain, end) <= degenerate_error ||
      contradicts(plain, rare))
    return plain;

  for (auto* list : {&plain.pmf, &plain.tail, &plain.tail_std_error, &plain.tail_hits}) list->resize(end);
  FarTail far{.method = method, .first = first, .effective_samples = INFINITY};
  for (std::size_t i = first; i < end; ++i) {
    // By chance the plain tail may have ended lower. A tail cannot rise, so that value is kept, and the difference is
    // added to its error.
    plain.tail[i] = std::min(rare.tail[i], i == 0 ? 1 : plain.tail[i - 1]);
    plain.tail_std_error[i] = std::hypot(rare.tail_std_error[i], rare.tail[i] - plain.tail[i]);
    plain.tail_hits[i] = rare.tail_hits[i];
    plain.pmf[i] = (i == 0 ? 1 : plain.tail[i - 1]) - plain.tail[i];
    const WeightSpread spread = weight_spread(rare, i);
    far.effective_samples = std::min(far.effective_samples, spread.effective_samples);
    far.largest_share = std::max(far.largest_share, spread.largest_share);
  }
  plain.truncated = true;
  plain.degrees_of_freedom = std::min(plain.degrees_of_freedom, rare.degrees_of_freedom);
  plain.far = far;
  return plain;
}

// The least probability that has a sound error bar.
double reach(const DistributionEstimate& d) {
  double least = 1;
  for (std::size_t i = 0; i < d.tail.size(); ++i)
    if (relative_error(d, i) <= degenerate_error) least = d.tail[i];
  return least;
}

// The name itself, and then that of each class, the highest first.
std::vector<std::string> with_classes(const std::string& name, const Model& model) {
  std::vector<std::string> names{name};
  const std::vector<std::string> classes = class_names(model.slotted()->arrivals);
  for (auto own = classes.rbegin(); own != classes.rend(); ++own) names.push_back(name + "." + *own);
  return names;
}

class FarTails {
 public:
  FarTails(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation)
      : model_(model),
        options_(options),
        rare_(rare),
        simulation_(simulation),
        plain_(simulation.estimates),
        tails_(with_classes("delay", model)),
        losses_(with_classes("loss", model)) {
    tails_.insert(tails_.begin(), "content");
    std::erase_if(tails_, [&](const std::string& name) { return !plain_.distributions.contains(name); });
    std::erase_if(losses_, [&](const std::string& name) { return !plain_.metrics.contains(name); });
  }

  void run(RareMethod method) {
    SimulateOptions own = options_;
    own.engine.rare = rare_.probability;
    own.engine.rare_method = method;
    const std::unique_ptr<Engine> engine = make_engine(model_, own.engine);
    Plan plan = simulation_.plan;
    plan.replications = rare_replications;
    plan.is_weighted = true;
    const Schedule schedule = schedule_of(model_, own, engine->traits(), plan.pilot);
    plan.first_length = std::ceil(rare_.effort * schedule.default_length / rare_replications);
    plan.last_length = plan.first_length;
    const auto caveat = [&](const char* quantity) {
      return engine->caveat({{&engine->catalogue().at(quantity), Statistic::value}},
                            plan.length_of_first(plan.replications));
    };
    if (const std::string reason = caveat("delay"); !reason.empty()) throw NoTilt(reason);
    JobRun job(model_, *engine, plan, own);
    simulation_.partial = !job.run_share();
    job.report_stored_work(simulation_);
    if (simulation_.partial) return;
    Estimates found = estimate(job.total(), plan, *engine);
    if (const std::string reason = caveat("content"); !reason.empty()) {
      simulation_.notes.push_back(fmt::format("--rare found no good tilt for the content: {}.", reason));
      found.distributions.erase("content");
      for (const std::string& name : losses_) found.metrics.erase(name);
    }
    if (const auto delay = found.distributions.find("delay");
        delay != found.distributions.end() && !delay->second.warning.empty())
      simulation_.notes.push_back(fmt::format("For --rare by {}, where --rare-effort stands for --slots, {}",
                                              engine->traits().name, delay->second.warning));
    adopt_tails(found, engine->traits().name);
    adopt_losses(found);
  }

  [[nodiscard]] bool fall_short() const {
    return std::ranges::any_of(tails_, [&](const std::string& name) { return tail_falls_short(name); }) ||
           std::ranges::any_of(losses_, [&](const std::string& name) { return loss_falls_short(name); });
  }

  void warn() {
    const auto warning = [](const std::string& outcome) {
      return fmt::format(
          "--rare {}: the weights degenerate (the relative error passes {:g}%), so its estimates may be too low "
          "and get no verdict. --rare-effort 10 may mend that.",
          outcome, 100 * degenerate_error);
    };
    std::vector<std::string>& notes = simulation_.notes;
    for (const std::string& name : tails_) {
      if (!tail_falls_short(name)) continue;
      DistributionEstimate& tail = simulation_.estimates.distributions.at(name);
      notes.push_back(warning(fmt::format("followed the tail of {} only to {:.1e}", name, reach(tail))));
      if (tail.far) tail.far->warning = notes.back();
    }
    for (const std::string& name : losses_) {
      if (Estimate& loss = simulation_.estimates.metrics.at(name);
          tail_falls_short("content") && weighted_losses_.contains(name)) {
        loss.warning = warning("did not follow the content as far as the " + name);
        loss.unreliable_run = true;
      } else if (loss_falls_short(name)) {
        notes.push_back(warning("did not reach the " + name));
      } else if (loss.few_events) {
        notes.push_back(
            fmt::format("The {} lies below --rare {:g}. Lower that to estimate it.", name, rare_.probability));
      }
    }
  }

 private:
  // Whether the tail ends above the probability wanted, although the quantity can take larger values.
  [[nodiscard]] bool tail_falls_short(const std::string& name) const {
    return reach(simulation_.estimates.distributions.at(name)) > rare_.probability && !ended_.contains(name);
  }

  [[nodiscard]] bool loss_falls_short(const std::string& name) const {
    return simulation_.estimates.metrics.at(name).few_events && !deeper_.contains(name);
  }

  void adopt_tails(const Estimates& rare, const std::string& method) {
    constexpr double same_reach = 2;  // two estimates of the last point differ by less than this factor
    for (const std::string& name : tails_) {
      if (!rare.distributions.contains(name)) continue;
      const DistributionEstimate& found = rare.distributions.at(name);
      DistributionEstimate& best = simulation_.estimates.distributions.at(name);
      DistributionEstimate joined = extended(plain_.distributions.at(name), found, rare_.probability, method);
      if (reach(best) > rare_.probability && reach(joined) < reach(best)) best = std::move(joined);
      // If no copy went past a point that nearly all replications reached, the quantity is bounded.
      const std::size_t size = found.tail.size();
      if (size < 2 || (relative_error(found, size - 2) <= degenerate_error && reach(best) <= same_reach * reach(found)))
        ended_.insert(name);
    }
  }

  void adopt_losses(const Estimates& rare) {
    for (const std::string& name : losses_) {
      if (!rare.metrics.contains(name)) continue;
      const Estimate& found = rare.metrics.at(name);
      Estimate& best = simulation_.estimates.metrics.at(name);
      if (found.warning.empty() && found.roughness <= degenerate_error &&
          (best.few_events || found.std_error < best.std_error)) {
        best = found;
        weighted_losses_.insert(name);
      }
      if (found.value < rare_.probability &&
          reach(simulation_.estimates.distributions.at("content")) <= rare_.probability)
        deeper_.insert(name);
    }
  }

  const Model& model_;
  const SimulateOptions& options_;
  const Rare& rare_;
  Simulation& simulation_;
  Estimates plain_;
  std::vector<std::string> tails_;
  std::vector<std::string> losses_;
  std::set<std::string> ended_;            // the tails that have no further point
  std::set<std::string> weighted_losses_;  // those whose plain estimate was replaced
  std::set<std::string> deeper_;           // the losses that lie below the probability wanted
};

// Throws RareObstacle.
void run_methods(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation) {
  if (const std::string obstacle = rare_obstacle(model); !obstacle.empty()) throw RareObstacle(obstacle);
  if (!simulation.plan.pilot.settled && simulation.plan.warmup_is_automatic)
    throw RareObstacle("the queue had not settled in the pilot run");

  FarTails tails(model, options, rare, simulation);
  bool split = rare.method == RareMethod::splitting;
  bool has_tilted = false;
  try {
    if (!split) tails.run(RareMethod::tilting);
    has_tilted = !split;
    // A shard cannot tell whether the whole job falls short. The merge does, and then runs the splitting itself.
    if (!rare.method && !options.shard && !simulation.partial && tails.fall_short()) split = true;
  } catch (const NoTilt& error) {
    simulation.notes.push_back(fmt::format("--rare found no good tilt: {}.", error.what()));
    split = !rare.method;
  }
  try {
    if (split) tails.run(RareMethod::splitting);
  } catch (const RareObstacle&) {
    if (!has_tilted) throw;
  }
  if (!simulation.partial) tails.warn();
}

}  // namespace

void add_far_tails(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation) {
  try {
    run_methods(model, options, rare, simulation);
  } catch (const RareObstacle& obstacle) {
    simulation.notes.push_back(
        fmt::format("--rare does not apply: {}. The estimates are those of the plain run.", obstacle.what()));
  }
}

}  // namespace slotq::sim
