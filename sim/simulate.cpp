#include "sim/simulate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "model/error.hpp"
#include "sim/jobs/job_run.hpp"
#include "sim/jobs/precision.hpp"
#include "sim/rare/far_tail.hpp"

namespace slotq::sim {
namespace {

void check_options(const Model& model, const SimulateOptions& options) {
  const auto require = [](bool holds, const char* flag, double value, const char* range) {
    if (!holds) throw InputError(fmt::format("{} is {:g}, but it must be {}.", flag, value, range));
  };
  const Budget& budget = options.budget;
  const bool slotted = model.slotted() != nullptr;
  const double length = budget.length.value_or(1);
  if (slotted)
    require(length >= 1 && length <= 1e18 && length == std::floor(length), "--slots", length,
            "a whole number from 1 to 1e18");
  require(length > 0 && std::isfinite(length), "--duration", length, "above 0");
  const double warmup = budget.warmup.value_or(0);
  require(warmup >= 0 && warmup <= (slotted ? 1e15 : 1e300), "--warmup", warmup, "from 0 to 1e15");
  const auto replications = static_cast<double>(budget.replications.value_or(1));
  require(replications >= 1 && replications <= 1e12, "--replications", replications, "from 1 to 1e12");
  if (slotted && budget.length) require(replications <= length, "--replications", replications, "at most --slots");
  if (options.shard && (options.shard->index < 1 || options.shard->index > options.shard->count))
    throw InputError(fmt::format("--shard is {}/{}, but it must be I/N with I from 1 to N.", options.shard->index,
                                 options.shard->count));
  if (const auto rare = options.rare) {
    require(rare->probability >= 1e-100 && rare->probability <= 1e-3, "--rare", rare->probability,
            "a probability from 1e-100 to 1e-3, such as 1e-15");
    require(rare->effort >= 1e-3 && rare->effort <= 1e6, "--rare-effort", rare->effort, "from 0.001 to 1e6");
    if (options.only_replication)
      throw InputError("--rare cannot be used with --only-replication, since it needs many. Leave one of them out.");
  }
  if (!budget.precision) return;
  require(budget.precision->relative > 0 && budget.precision->relative < 1, "--precision", budget.precision->relative,
          "between 0 and 1, such as 0.001 for 0.1%");
  if (options.shard || options.only_replication)
    throw InputError(
        "--precision cannot be used on a part of a job, which does not know when the whole is precise enough. "
        "Give --slots instead, or use mpirun.");
}

}  // namespace

Simulation simulate(const Model& model, const SimulateOptions& given) {
  check_options(model, given);
  SimulateOptions options = given;
  options.engine.stored_engine = stored_engine_of(model, given);
  const std::unique_ptr<Engine> engine = make_engine(model, options.engine);
  Simulation simulation{.engine = engine->traits().name, .seed = options.seed};
  if (const std::string note = engine->traits().note; !note.empty()) simulation.notes.push_back(note);
  try {
    const Pilot pilot = run_pilot(*engine, options.seed, options.stop);
    const Schedule schedule = schedule_of(model, options, engine->traits(), pilot);
    simulation.plan = make_plan(engine->traits(), pilot, schedule, options.budget);
  } catch (const Interrupted&) {
    simulation.partial = true;
    simulation.notes.emplace_back(
        "The run ended during the pilot, which finds how slowly the queue forgets its start. That takes up to a few "
        "seconds, however small the budget is.");
    return simulation;
  }
  JobRun run(model, *engine, simulation.plan, options);
  const bool is_certain = simulation.plan.is_replay && engine->traits().deterministic;
  if (simulation.plan.is_replay)
    simulation.notes.emplace_back(
        is_certain ? "Nothing here is random, so the figures are those of this trace, without error. Another stretch "
                     "of the same traffic would give others."
                   : "Each replication replays the same trace. The error bars cover the service times, the line and "
                     "the order within a slot, but not how another stretch of the same traffic would differ. "
                     "For that traffic, they cannot confirm a probability below about one in the trace's packets.");
  if (options.budget.precision && !is_certain) {
    run_to_precision(run, *options.budget.precision, options.budget, simulation);
  } else {
    simulation.partial = !run.run_share();
  }
  run.report_stored_work(simulation);
  const Pool pool = run.total();
  simulation.estimates = estimate(pool, simulation.plan, *engine);
  simulation.replications = pool.replications;
  simulation.length = pool.length;
  if (options.rare && !simulation.partial) add_far_tails(model, options, *options.rare, simulation);
  return simulation;
}

}  // namespace slotq::sim
