#include "sim/jobs/job_store.hpp"

#include "sim/jobs/encoding.hpp"

namespace slotq::sim {

std::shared_ptr<OpenJob> JobStore::open(const Job& job) {
  const std::uint64_t key = job.key();
  const std::lock_guard lock(mutex_);
  if (open_.contains(key)) return nullptr;
  const std::optional<std::string> record = unsaved_.contains(key) ? unsaved_[key]
                                            : stored_              ? stored_(key)
                                                                   : std::nullopt;
  auto opened = std::make_shared<OpenJob>(job, record ? decode_ledger(*record) : Ledger());
  open_[key] = opened;
  return opened;
}

void JobStore::close(const std::shared_ptr<OpenJob>& job) {
  const std::uint64_t key = job->key();
  std::string record = stored_ && job->changed() ? encode(job->ledger()) : "";
  const std::lock_guard lock(mutex_);
  if (!record.empty()) unsaved_[key] = std::move(record);
  open_.erase(key);
}

std::vector<std::shared_ptr<OpenJob>> JobStore::open_jobs() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<OpenJob>> jobs;
  for (const auto& entry : open_) jobs.push_back(entry.second);
  return jobs;
}

void JobStore::save_changes(const std::function<void(const Records&)>& save) {
  std::unique_lock lock(mutex_);
  Records changes = std::exchange(unsaved_, {});
  const auto open = open_;
  lock.unlock();
  for (const auto& [key, job] : open)
    if (job->changed()) changes[key] = encode(job->ledger());
  if (!changes.empty()) save(changes);
}

}  // namespace slotq::sim
