#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

#include "sim/jobs/job.hpp"
#include "sim/jobs/ledger.hpp"

namespace slotq::sim {

// Consecutive replications, up to but without `end`.
struct Range {
  std::int64_t first = 0;
  std::int64_t end = 0;
};

// A job in progress. It hands out the missing replications in order, to threads and to other processes, and pools
// what comes back; so the finished ones stay nearly consecutive and the ledger small. Any thread may call it.
class OpenJob {
 public:
  using Progress = std::function<void(double length_done)>;

  OpenJob(Job job, Ledger finished) : job_(std::move(job)), key_(job_.key()), ledger_(std::move(finished)) {}

  [[nodiscard]] const Job& job() const { return job_; }
  [[nodiscard]] std::uint64_t key() const { return key_; }

  // Runs what is missing of the range on this process's threads, and waits for what others took of it.
  // False if `stop` ended that early.
  bool run(const Engine& engine, Range range, const std::atomic<bool>* stop, const Progress& progress = {});

  // Replications for another process: about `length` in all, but fewer near the end so that `takers` such processes
  // finish together, and `fewest` if there are that many. Each range must come back by finish() or give_back().
  std::optional<Range> take(double length, std::int64_t fewest, std::int64_t takers);
  void finish(const Ledger& replications);
  void give_back(Range range);

  [[nodiscard]] Pool total() const;
  [[nodiscard]] std::int64_t end() const;
  [[nodiscard]] std::int64_t replications() const;  // finished
  [[nodiscard]] Ledger ledger() const;
  // Whether replications were added since the last call.
  bool changed();

 private:
  void run_on_threads(const Engine& engine, const std::atomic<bool>* stop);
  void add(std::int64_t first, Pool node);

  const Job job_;
  const std::uint64_t key_;
  mutable std::mutex mutex_;
  std::condition_variable came_back_;
  Ledger ledger_;
  std::vector<Range> open_;  // the next one last
  std::int64_t taken_ = 0;   // and not yet back
  bool changed_ = false;
  double length_done_ = 0;
  Progress progress_;
};

}  // namespace slotq::sim
