#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "sim/jobs/open_job.hpp"

namespace slotq::sim {

// Encoded ledgers, by the key of their job.
using Records = std::map<std::uint64_t, std::string>;

// The jobs of one command. It starts each from the replications that are already stored, lists the open ones for
// other processes to help with, and collects the new work for a checkpoint or a shard. Any thread may call it.
class JobStore {
 public:
  using Lookup = std::function<std::optional<std::string>(std::uint64_t key)>;

  // Without a lookup nothing is stored, and a job is forgotten when it closes.
  explicit JobStore(Lookup stored = {}) : stored_(std::move(stored)) {}

  // Null if the same job is open already.
  std::shared_ptr<OpenJob> open(const Job& job);
  void close(const std::shared_ptr<OpenJob>& job);
  [[nodiscard]] std::vector<std::shared_ptr<OpenJob>> open_jobs() const;

  // Gives `save` the ledgers that have changed since the last call, if there are any. One call at a time.
  void save_changes(const std::function<void(const Records&)>& save);

 private:
  Lookup stored_;
  mutable std::mutex mutex_;
  std::map<std::uint64_t, std::shared_ptr<OpenJob>> open_;
  Records unsaved_;  // of closed jobs
};

}  // namespace slotq::sim
