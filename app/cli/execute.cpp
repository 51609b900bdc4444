#include "app/cli/execute.hpp"

#include <algorithm>
#include <boost/scope_exit.hpp>

#include "app/cli/archive.hpp"
#include "app/cli/complain.hpp"
#include "app/cli/deliver.hpp"
#include "app/cli/shards.hpp"
#include "app/cli/watch.hpp"
#include "app/command/commands.hpp"
#include "app/command/shown_formulas.hpp"
#include "app/command/stored_result.hpp"
#include "model/error.hpp"

namespace slotq::cli {

using namespace command;

namespace {

Outcome compute(Invocation& invocation, Archive& archive, sim::Ranks& ranks) {
  sim::JobStore store(archive.in_use() ? sim::JobStore::Lookup([&](std::uint64_t key) { return archive.find(key); })
                                       : nullptr);
  const auto save = [&] { store.save_changes([&](const sim::Records& changes) { archive.save(changes); }); };
  Watch watch(invocation.time_limit, archive.in_use() ? std::function<void()>(save) : nullptr);
  sim::SimulateOptions& options = invocation.run.simulate;
  options.store = &store;
  options.stop = Watch::stop_flag();
  invocation.run.progress = [&](const study::Progress& progress) { watch.set_progress(progress); };
  ranks.share_out(&store);
  BOOST_SCOPE_EXIT_ALL(&) { ranks.share_out(nullptr); };

  Outcome outcome{perform(invocation)};
  outcome.failure = watch.finish();
  if (!outcome.failure && Watch::signalled() && outcome.result.value("partial", false))
    outcome.failure = std::make_exception_ptr(std::runtime_error(
        invocation.checkpoint.empty() ? "interrupted; the result is partial."
                                      : "interrupted; the same command resumes from the checkpoint."));
  if (!outcome.result.value("partial", false)) archive.note_unused_work(outcome.result);
  if (options.shard) record_shard(*options.shard, archive.records(), outcome.result);
  return outcome;
}

// A formula that cannot be shown must not cost the result.
Outcome with_shown_formulas(Outcome outcome, const Invocation& invocation) {
  try {
    add_shown_formulas(outcome.result, invocation.shown.names);
  } catch (const InputError&) {
    if (!outcome.failure) outcome.failure = std::current_exception();
  }
  return outcome;
}

}  // namespace

Outcome execute(Invocation& invocation, sim::Ranks& ranks) {
  const std::string asked = invocation.request.command;
  sim::Records merged;
  try {
    if (asked == "show") return with_shown_formulas({load_result(invocation.operands.front())}, invocation);
    if (asked == "rerun") adopt_request(load_result(invocation.operands.front()), invocation);
    if (asked == "merge") merged = join_shards(invocation);
  } catch (const report::Json::exception& error) {
    throw InputError(std::string("a stored result is damaged: ") + error.what());
  }
  if (invocation.request.models.empty()) {
    for (const std::string& path : invocation.operands) invocation.request.models.push_back(load_model_file(path));
    measure_what_is_named(invocation);
  }
  check_data_is_kept(invocation);
  if (invocation.run.simulate.shard && !invocation.run.simulate.budget.precision && !invocation.json &&
      invocation.output.empty())
    throw InputError("--shard gives a result for slotq merge, so it needs --json or --output FILE.");
  if (invocation.run.simulate.shard && invocation.seed_is_picked)
    throw InputError(
        "--seed random would give each shard another seed, and they could not be merged. Give all shards one number.");
  Archive archive(invocation, std::move(merged));
  // It is said before the work, so that a run that is killed can be repeated too.
  if (invocation.seed_is_picked) complain("the seed is " + std::to_string(invocation.run.simulate.seed) + ".");
  return with_shown_formulas(compute(invocation, archive, ranks), invocation);
}

}  // namespace slotq::cli
