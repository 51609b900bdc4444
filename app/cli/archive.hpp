#pragma once

#include <mutex>
#include <optional>
#include <set>

#include "app/command/invocation.hpp"
#include "app/report/json.hpp"
#include "sim/jobs/checkpoint.hpp"

namespace slotq::cli {

// Where finished replications come from and go to: the shards that are merged, the checkpoint, the shard being made.
class Archive {
 public:
  // Gives the invocation the schedules that its checkpoint holds, and under --seed random also its seed.
  Archive(command::Invocation& invocation, sim::Records merged);

  [[nodiscard]] bool in_use() const { return is_shard_ || checkpoint_ || !records_.empty(); }
  [[nodiscard]] const sim::Records& records() const { return records_; }

  std::optional<std::string> find(std::uint64_t key);
  void save(const sim::Records& changes);

  // Adds a note to a finished result if there are stored jobs that the command never asked for.
  void note_unused_work(report::Json& result) const;

 private:
  void open_checkpoint(command::Invocation& invocation);
  void open_with_picked_seed(command::Invocation& invocation);
  void open_with_given_seed(const command::Invocation& invocation);

  bool is_shard_;
  sim::ScheduleBook& schedules_;
  std::mutex mutex_;
  sim::Records records_;
  std::optional<sim::Checkpoint> checkpoint_;
  sim::StoredSchedules saved_schedules_;
  std::set<std::uint64_t> unused_;  // keys
};

}  // namespace slotq::cli
