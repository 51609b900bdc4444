#include "sim/jobs/job_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/error.hpp"
#include "sim/jobs/job_store.hpp"
#include "sim/simulate.hpp"

namespace slotq::sim {

JobRun::JobRun(const Model& model, const Engine& engine, const Plan& plan, const SimulateOptions& options)
    : engine_(engine), options_(options) {
  const Job job = make_job(model, plan, options);
  if (options.store != nullptr && !options.only_replication) job_ = options.store->open(job);
  in_store_ = job_ != nullptr;
  if (!in_store_) job_ = std::make_shared<OpenJob>(job, Ledger());
  stored_ = job_->replications();
}

JobRun::~JobRun() { leave_store(); }

void JobRun::leave_store() {
  if (std::exchange(in_store_, false)) options_.store->close(job_);
}

void JobRun::forget_if_past(std::int64_t end) {
  if (job_->end() <= end) return;
  leave_store();
  set_aside_ = std::exchange(stored_, 0);
  job_ = std::make_shared<OpenJob>(job_->job(), Ledger());
}

void JobRun::report_stored_work(Simulation& simulation) const {
  simulation.stored_replications += stored_;
  if (set_aside_ > 0)
    simulation.notes.push_back(fmt::format(
        "The {} stored replications go past this budget and cannot be parted, so it was run afresh. They stay in the "
        "checkpoint; raise the budget to use them.",
        set_aside_));
}

bool JobRun::run_share() {
  const std::int64_t all = plan().replications;
  Range range{0, all};
  if (const auto only = options_.only_replication) {
    if (*only < 0 || *only >= all)
      throw InputError(
          fmt::format("--only-replication is {}, but this job has the replications 1 to {}.", *only + 1, all));
    range = {*only, *only + 1};
  } else if (const auto shard = options_.shard) {
    // Shards take consecutive replications of about the same length in all.
    const auto end_of = [&](std::int64_t index) {
      const double share = static_cast<double>(index) / static_cast<double>(shard->count);
      return index == 0              ? 0
             : index == shard->count ? all
                                     : plan().replications_for(share * plan().length_of_first(all));
    };
    range = {end_of(shard->index - 1), end_of(shard->index)};
  }
  forget_if_past(range.end);
  return run_range(range.first, range.end, plan().length_of_first(range.end) - plan().length_of_first(range.first));
}

bool JobRun::run_range(std::int64_t first, std::int64_t end, double whole_length) {
  return job_->run(engine_, {first, end}, options_.stop, [&](double done) {
    if (options_.progress) options_.progress(std::min(1.0, done / whole_length));
  });
}

}  // namespace slotq::sim
