#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

#include "sim/jobs/job.hpp"
#include "sim/jobs/ledger.hpp"

namespace slotq::sim {

// The replications from `first` up to but not including `end`.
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

  // Runs the missing replications of the range on this process's threads, and waits for those that other processes have
  // taken. Returns false if `stop` ended it early.
  bool run(const Engine& engine, Range range, const std::atomic<bool>* stop, const Progress& progress = {});

  // Takes replications for another process, with a total length of about `length`. Near the end it takes fewer, so that
  // `takers` such processes finish together, but at least `fewest` if that many are left. Each range must be returned
  // by finish() or give_back().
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
  std::vector<Range> open_;  // not yet handed out; the next range is the last element
  std::int64_t taken_ = 0;   // replications that were handed out and have not come back
  bool changed_ = false;
  double length_done_ = 0;
  Progress progress_;
};

}  // namespace slotq::sim
