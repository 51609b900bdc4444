#pragma once

#include <memory>

#include "sim/jobs/open_job.hpp"

namespace slotq::sim {

struct Simulation;

// Runs one job, and keeps it open in the options' store for its own lifetime. Every simulation runs its replications
// through this class, which provides threads, checkpoints, shards and MPI ranks. The engine must have been made from
// the model and `options.engine`. It and the options must outlive this object.
class JobRun {
 public:
  JobRun(const Model& model, const Engine& engine, const Plan& plan, const SimulateOptions& options);
  JobRun(const JobRun&) = delete;
  JobRun& operator=(const JobRun&) = delete;
  ~JobRun();

  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] const Plan& plan() const { return job_->job().plan; }

  // Both return false if they were stopped. The first runs the plan's replications, or the shard or the single one
  // that the options ask for; the second shows progress as a share of `whole_length`.
  bool run_share();
  bool run_range(std::int64_t first, std::int64_t end, double whole_length);

  // Pooled replications cannot be separated again. So if the stored ones reach past `end`, this starts the job afresh
  // and leaves them in the store.
  void forget_if_past(std::int64_t end);

  [[nodiscard]] std::int64_t end() const { return job_->end(); }
  [[nodiscard]] Pool total() const { return job_->total(); }
  // Counts the replications that were taken from the store, and notes those that could not be.
  void report_stored_work(Simulation& simulation) const;

 private:
  void leave_store();

  const Engine& engine_;
  const SimulateOptions& options_;
  std::shared_ptr<OpenJob> job_;
  bool in_store_ = false;
  std::int64_t stored_ = 0;
  std::int64_t set_aside_ = 0;
};

}  // namespace slotq::sim
