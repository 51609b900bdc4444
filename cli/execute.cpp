#include "cli/execute.hpp"

#include <algorithm>
#include <boost/scope_exit.hpp>

#include "cli/deliver.hpp"
#include "cli/shards.hpp"
#include "cli/watch.hpp"
#include "command/commands.hpp"
#include "command/stored_result.hpp"
#include "model/digest.hpp"
#include "model/error.hpp"
#include "sim/batch/checkpoint.hpp"

namespace slotq::cli {

using namespace command;

namespace {

// Two commands may share a checkpoint if they differ only in their budgets and in what they report.
std::uint64_t checkpoint_identity(const Invocation& invocation) {
  std::string text = std::to_string(invocation.run.simulate.seed);
  for (const ModelFile& model : invocation.request.models) text += '\n' + model.text;
  for (const std::string& flag : invocation.request.model_flags)
    if (!flag.starts_with("--seed=")) text += '\n' + flag;
  if (const auto shard = invocation.run.simulate.shard) {
    // The budget decides which replications a shard has.
    text += '\n' + std::to_string(shard->index) + '/' + std::to_string(shard->count);
    for (const std::string& flag : invocation.request.budget_flags) text += '\n' + flag;
  }
  return digest(text);
}

// Where finished replications come from and go to: the shards that are merged, the checkpoint, the shard being made.
class Archive {
 public:
  Archive(const Invocation& invocation, sim::Records merged)
      : is_shard_(invocation.run.simulate.shard.has_value()), records_(std::move(merged)) {
    if (!invocation.checkpoint.empty()) checkpoint_.emplace(invocation.checkpoint, checkpoint_identity(invocation));
  }

  [[nodiscard]] bool in_use() const { return is_shard_ || checkpoint_ || !records_.empty(); }
  [[nodiscard]] const sim::Records& records() const { return records_; }

  std::optional<std::string> find(std::uint64_t key) {
    const std::lock_guard lock(mutex_);
    if (records_.contains(key)) return records_[key];
    std::optional<std::string> record = checkpoint_ ? checkpoint_->find(key) : std::nullopt;
    if (record && is_shard_) records_[key] = *record;
    return record;
  }

  void save(const sim::Records& changes) {
    const std::lock_guard lock(mutex_);
    if (is_shard_)
      for (const auto& [key, record] : changes) records_[key] = record;
    if (checkpoint_) checkpoint_->save(changes);
  }

 private:
  bool is_shard_;
  std::mutex mutex_;
  sim::Records records_;
  std::optional<sim::Checkpoint> checkpoint_;
};

Outcome compute(Invocation& invocation, Archive& archive, sim::Ranks& ranks) {
  sim::JobStore store(archive.in_use() ? sim::JobStore::Lookup([&](std::uint64_t key) { return archive.find(key); })
                                       : nullptr);
  const auto save = [&] { store.save_changes([&](const sim::Records& changes) { archive.save(changes); }); };
  Watch watch(invocation.time_limit, archive.in_use() ? std::function<void()>(save) : nullptr);
  sim::SimulateOptions& options = invocation.run.simulate;
  options.store = &store;
  options.stop = Watch::stop_flag();
  options.progress = [&](double share_done) { watch.set_progress(share_done); };
  ranks.share_out(&store);
  BOOST_SCOPE_EXIT_ALL(&) { ranks.share_out(nullptr); };

  Outcome outcome{perform(invocation)};
  outcome.failure = watch.finish();
  if (!outcome.failure && Watch::signalled() && outcome.result.value("partial", false))
    outcome.failure = std::make_exception_ptr(std::runtime_error(
        invocation.checkpoint.empty() ? "interrupted; the result is partial."
                                      : "interrupted; the same command resumes from the checkpoint."));
  if (options.shard) record_shard(*options.shard, archive.records(), outcome.result);
  return outcome;
}

}  // namespace

Outcome execute(Invocation& invocation, sim::Ranks& ranks) {
  const std::string asked = invocation.request.command;
  sim::Records merged;
  try {
    if (asked == "show") return {load_result(invocation.operands.front())};
    if (asked == "rerun") adopt_request(load_result(invocation.operands.front()), invocation);
    if (asked == "merge") merged = join_shards(invocation);
  } catch (const report::Json::exception& error) {
    throw InputError(std::string("a stored result is damaged: ") + error.what());
  }
  if (invocation.request.models.empty())
    for (const std::string& path : invocation.operands) invocation.request.models.push_back(load_model_file(path));
  check_data_is_kept(invocation);
  if (invocation.run.simulate.shard && !invocation.run.simulate.budget.precision && !invocation.json &&
      invocation.output.empty())
    throw InputError("--shard gives a result for slotq merge, so it needs --json or --output FILE.");
  Archive archive(invocation, std::move(merged));
  return compute(invocation, archive, ranks);
}

}  // namespace slotq::cli
