#include "app/cli/archive.hpp"

#include <fmt/core.h>

#include "app/command/stored_result.hpp"
#include "io/digest.hpp"
#include "model/error.hpp"

namespace slotq::cli {
namespace {

// Of a checkpoint's records. The other keys are digests.
constexpr std::uint64_t schedules_key = 0;
constexpr std::uint64_t picked_seed_key = 1;

// Two commands may share a checkpoint if they differ only in their budgets and in what they report.
std::uint64_t checkpoint_identity(const command::Invocation& invocation, const std::string& seed) {
  std::string text = seed;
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

}  // namespace

Archive::Archive(command::Invocation& invocation, sim::Records merged)
    : is_shard_(invocation.run.simulate.shard.has_value()),
      schedules_(*invocation.request.schedules),
      records_(std::move(merged)) {
  for (const auto& record : records_) unused_.insert(record.first);
  if (!invocation.checkpoint.empty()) open_checkpoint(invocation);
}

// The first run saves the seed that it picked, so that the same command resumes the job.
void Archive::open_with_picked_seed(command::Invocation& invocation) {
  sim::Checkpoint& checkpoint = checkpoint_.emplace(invocation.checkpoint, checkpoint_identity(invocation, "random"));
  std::uint64_t& seed = invocation.run.simulate.seed;
  const std::optional<std::string> saved = checkpoint.find(picked_seed_key);
  if (!saved) return checkpoint.save({{picked_seed_key, std::to_string(seed)}});
  seed = std::stoull(*saved);
  for (std::string& flag : invocation.request.model_flags)
    if (flag.starts_with("--seed=")) flag = "--seed=" + *saved;
}

// The number may also be one that --seed random picked when it began the checkpoint.
void Archive::open_with_given_seed(const command::Invocation& invocation) {
  const std::string seed = std::to_string(invocation.run.simulate.seed);
  try {
    checkpoint_.emplace(invocation.checkpoint, checkpoint_identity(invocation, seed));
  } catch (const InputError&) {
    const std::exception_ptr refusal = std::current_exception();
    try {
      checkpoint_.emplace(invocation.checkpoint, checkpoint_identity(invocation, "random"));
    } catch (const InputError&) {
      std::rethrow_exception(refusal);  // a file that is merely damaged must not be called another job's
    }
    if (checkpoint_->find(picked_seed_key) != seed) throw;
  }
}

void Archive::open_checkpoint(command::Invocation& invocation) {
  if (invocation.seed_is_picked) {
    open_with_picked_seed(invocation);
  } else {
    open_with_given_seed(invocation);
  }
  const sim::Checkpoint& checkpoint = checkpoint_.value();
  for (const std::uint64_t key : checkpoint.keys())
    if (key != schedules_key && key != picked_seed_key) unused_.insert(key);
  if (const std::optional<std::string> text = checkpoint.find(schedules_key)) {
    try {
      saved_schedules_ = command::read_schedules(report::Json::parse(*text));
    } catch (const report::Json::exception&) {
      throw InputError(fmt::format("the checkpoint \"{}\" is damaged in its schedules.", invocation.checkpoint));
    }
    schedules_.adopt(saved_schedules_);
  } else if (checkpoint.of_first_release()) {
    schedules_.adopt({.of_first_release = true});
  }
}

std::optional<std::string> Archive::find(std::uint64_t key) {
  const std::lock_guard lock(mutex_);
  unused_.erase(key);
  if (records_.contains(key)) return records_[key];
  std::optional<std::string> record = checkpoint_ ? checkpoint_->find(key) : std::nullopt;
  if (record && is_shard_) records_[key] = *record;
  return record;
}

// A job's schedule is in the book before the job has any replication, so no ledger is saved without it.
void Archive::save(const sim::Records& changes) {
  const std::lock_guard lock(mutex_);
  if (is_shard_)
    for (const auto& [key, record] : changes) records_[key] = record;
  if (!checkpoint_) return;
  sim::StoredSchedules schedules = schedules_.stored();
  if (schedules == saved_schedules_) return checkpoint_->save(changes);
  sim::Records with_schedules = changes;
  with_schedules[schedules_key] = command::schedules_json(schedules).dump();
  checkpoint_->save(with_schedules);
  saved_schedules_ = std::move(schedules);
}

void Archive::note_unused_work(report::Json& result) const {
  if (unused_.empty()) return;
  result["notes"].push_back(fmt::format(
      "The replications of {} stored job(s) were not used, since they were made for other points, data files, "
      "replication lengths or far tails. They stay where they are; the flags that made them will use them.",
      unused_.size()));
}

}  // namespace slotq::cli
