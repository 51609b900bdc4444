#include "sim/rare/far_tail.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"
#include "sim/batch/job_run.hpp"
#include "sim/rare/tilted_laws.hpp"

namespace slotq::sim {
namespace {

constexpr std::int64_t rare_replications = 100;
// A point is given only if its relative standard error is at most this, which takes about 100 effective samples.
constexpr double degenerate_error = 0.1;

// Infinity where there is none.
double relative_error(const DistributionEstimate& d, std::size_t i) {
  return i < d.tail.size() && d.tail[i] > 0 && d.tail_std_error[i] >= 0 ? d.tail_std_error[i] / d.tail[i] : INFINITY;
}

// Replications that the first release stored have no sums of weights. For a tail made of those alone, the relative
// error gives an estimate of the one figure and a bound on the other.
WeightSpread weight_spread(const DistributionEstimate& d, std::size_t i) {
  if (i < d.weights.size() && d.weights[i].effective_samples > 0) return d.weights[i];
  return {.effective_samples = std::pow(relative_error(d, i), -2), .largest_share = relative_error(d, i)};
}

// Weights that miss a likely way to the tail look healthy, but fall short of the plain run where that still sees.
bool contradicts(const DistributionEstimate& plain, const DistributionEstimate& rare) {
  for (std::size_t i = 0; i < std::min(plain.tail.size(), rare.tail.size()); ++i)
    if (plain.tail[i] < 0.01 && relative_error(plain, i) <= 0.05 && relative_error(rare, i) <= degenerate_error &&
        std::abs(std::log(plain.tail[i] / rare.tail[i])) >
            6 * std::hypot(relative_error(plain, i), relative_error(rare, i)))
      return true;
  return false;
}

// Takes the points of `rare` from where it is the more precise until it is degenerate or below `target`.
DistributionEstimate extended(DistributionEstimate plain, const DistributionEstimate& rare, double target,
                              const std::string& method) {
  const auto joins_at = [&](std::size_t i) {
    return (rare.tail[i] <= 0.01 || i + 1 == plain.tail.size()) &&
           relative_error(rare, i) <= std::min(degenerate_error, relative_error(plain, i));
  };
  const std::size_t listed = std::min(rare.tail.size(), limits::listed_values - 2);
  std::size_t first = 0;
  while (first < std::min(listed, plain.tail.size()) && !joins_at(first)) ++first;
  std::size_t end = first;
  while (first < plain.tail.size() && end < listed && relative_error(rare, end) <= degenerate_error &&
         (end == first || rare.tail[end - 1] > target / 3))
    ++end;
  if (end == first || !rare.warning.empty() || relative_error(plain, end) <= degenerate_error ||
      contradicts(plain, rare))
    return plain;

  for (auto* list : {&plain.pmf, &plain.tail, &plain.tail_std_error, &plain.tail_hits}) list->resize(end);
  FarTail far{.method = method, .first = first, .effective_samples = INFINITY};
  for (std::size_t i = first; i < end; ++i) {
    // By chance the plain tail may have ended lower. A tail cannot rise, so that value holds, with what it falls short.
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

class FarTails {
 public:
  FarTails(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation)
      : model_(model), options_(options), rare_(rare), simulation_(simulation), plain_(simulation.estimates) {}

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
      return engine->caveat({.quantity = quantity}, plan.length_of_first(plan.replications));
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
      found.metrics.erase("loss");
    }
    if (const auto delay = found.distributions.find("delay");
        delay != found.distributions.end() && !delay->second.warning.empty())
      simulation_.notes.push_back(fmt::format("For --rare by {}, where --rare-effort stands for --slots, {}",
                                              engine->traits().name, delay->second.warning));
    adopt(found, engine->traits().name);
  }

  // The names of what has not reached the probability wanted, though it may go on.
  [[nodiscard]] std::vector<std::string> shortfalls() const {
    std::vector<std::string> names;
    for (const char* name : {"content", "delay", "delay.high", "delay.low"}) {
      const auto found = simulation_.estimates.distributions.find(name);
      if (found != simulation_.estimates.distributions.end() && reach(found->second) > rare_.probability &&
          std::find(ended_.begin(), ended_.end(), name) == ended_.end())
        names.emplace_back(name);
    }
    const auto loss = simulation_.estimates.metrics.find("loss");
    if (loss != simulation_.estimates.metrics.end() && loss->second.few_events && !loss_is_deeper_)
      names.emplace_back("loss");
    return names;
  }

  void warn() {
    for (const std::string& name : shortfalls()) {
      const bool is_tail = name != "loss";
      const std::string warning = fmt::format(
          "--rare {}: the weights degenerate (the relative error passes {:g}%), so its estimates may be too low "
          "and get no verdict. --rare-effort 10 may mend that.",
          is_tail ? fmt::format("followed the tail of {} only to {:.1e}", name,
                                reach(simulation_.estimates.distributions.at(name)))
                  : "did not reach the loss",
          100 * degenerate_error);
      simulation_.notes.push_back(warning);
      if (is_tail)
        if (std::optional<FarTail>& far = simulation_.estimates.distributions.at(name).far) far->warning = warning;
    }
    if (loss_is_deeper_ && simulation_.estimates.metrics.at("loss").few_events)
      simulation_.notes.push_back(
          fmt::format("The loss lies below --rare {:g}. Lower that to estimate it.", rare_.probability));
  }

 private:
  void adopt(const Estimates& rare, const std::string& method) {
    for (const auto& [name, distribution] : rare.distributions) {
      if (!plain_.distributions.contains(name)) continue;
      DistributionEstimate& best = simulation_.estimates.distributions.at(name);
      DistributionEstimate joined = extended(plain_.distributions.at(name), distribution, rare_.probability, method);
      if (reach(best) > rare_.probability && reach(joined) < reach(best)) best = std::move(joined);
      // No copy went past a point that nearly all replications reached.
      const std::size_t size = distribution.tail.size();
      if (size < 2 ||
          (relative_error(distribution, size - 2) <= degenerate_error && reach(best) <= 2 * reach(distribution)))
        ended_.push_back(name);
    }
    const auto loss = rare.metrics.find("loss");
    if (loss == rare.metrics.end() || !plain_.metrics.contains("loss")) return;
    Estimate& best = simulation_.estimates.metrics.at("loss");
    const Estimate& found = loss->second;
    if (found.warning.empty() && found.roughness <= degenerate_error &&
        (best.few_events || found.std_error < best.std_error))
      best = found;
    loss_is_deeper_ |= found.value < rare_.probability &&
                       reach(simulation_.estimates.distributions.at("content")) <= rare_.probability;
  }

  const Model& model_;
  const SimulateOptions& options_;
  const Rare& rare_;
  Simulation& simulation_;
  Estimates plain_;
  std::vector<std::string> ended_;
  bool loss_is_deeper_ = false;
};

}  // namespace

void add_far_tails(const Model& model, const SimulateOptions& options, const Rare& rare, Simulation& simulation) {
  std::string obstacle = rare_obstacle(model);
  if (obstacle.empty() && !simulation.plan.pilot.settled && simulation.plan.warmup_is_automatic)
    obstacle = "the queue had not settled in the pilot run";
  if (!obstacle.empty())
    return simulation.notes.push_back(
        fmt::format("--rare does not apply: {}. The estimates are those of the plain run.", obstacle));

  FarTails tails(model, options, rare, simulation);
  bool split = rare.method == RareMethod::splitting;
  try {
    if (!split) tails.run(RareMethod::tilting);
    // A shard cannot tell whether the whole job falls short. The merge does, and then runs the splitting itself.
    split |= !rare.method && !options.shard && !simulation.partial && !tails.shortfalls().empty();
  } catch (const NoTilt& error) {
    simulation.notes.push_back(fmt::format("--rare found no good tilt: {}.", error.what()));
    split = !rare.method;
  }
  if (split) tails.run(RareMethod::splitting);
  if (!simulation.partial) tails.warn();
}

}  // namespace slotq::sim
