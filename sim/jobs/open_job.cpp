#include "sim/jobs/open_job.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <boost/scope_exit.hpp>
#include <chrono>
#include <utility>

namespace slotq::sim {

bool OpenJob::run(const Engine& engine, Range range, const std::atomic<bool>* stop, const Progress& progress) {
  std::unique_lock lock(mutex_);
  length_done_ = 0;
  for (const auto& node : ledger_.nodes()) length_done_ += node.second.length;
  for (std::int64_t first = ledger_.next_missing(range.first); first < range.end;) {
    const auto later = ledger_.nodes().upper_bound(first);
    const std::int64_t end = later == ledger_.nodes().end() ? range.end : std::min(range.end, later->first);
    open_.insert(open_.begin(), {first, end});
    first = ledger_.next_missing(end);
  }
  progress_ = progress;
  BOOST_SCOPE_EXIT_ALL(&) {
    if (!lock.owns_lock()) lock.lock();
    open_.clear();
    progress_ = {};
  };
  while (!open_.empty() || taken_ > 0) {
    if (stop != nullptr && *stop) return false;
    if (open_.empty()) {
      came_back_.wait_for(lock, std::chrono::milliseconds(50));
      continue;
    }
    lock.unlock();
    try {
      run_on_threads(engine, stop);
    } catch (const Interrupted&) {
      return false;
    }
    lock.lock();
  }
  return true;
}

// The loop has a context of its own, so that a failure elsewhere in a sweep cannot cancel it unnoticed.
void OpenJob::run_on_threads(const Engine& engine, const std::atomic<bool>* stop) {
  tbb::task_group_context context(tbb::task_group_context::isolated);
  const auto work = [&](int /*worker*/) {
    while (!context.is_group_execution_cancelled()) {
      const std::optional<Range> next = take(0, 1, 1);
      if (!next) return;
      Pool replication = job_.replicate(engine, next->first, stop);
      const std::lock_guard lock(mutex_);
      add(next->first, std::move(replication));
    }
  };
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(0, tbb::this_task_arena::max_concurrency(), work, context); });
}

std::optional<Range> OpenJob::take(double length, std::int64_t fewest, std::int64_t takers) {
  const std::lock_guard lock(mutex_);
  if (open_.empty()) return std::nullopt;
  Range& next = open_.back();
  const std::int64_t left = next.end - next.first;
  const double fitting =
      std::min(length / job_.plan.length_of(next.first), static_cast<double>(left) / static_cast<double>(2 * takers));
  const std::int64_t count =
      std::min(left, std::max<std::int64_t>(1, static_cast<std::int64_t>(fitting) / fewest) * fewest);
  const Range taken{next.first, next.first + count};
  next.first = taken.end;
  if (count == left) open_.pop_back();
  taken_ += count;
  return taken;
}

void OpenJob::add(std::int64_t first, Pool node) {
  taken_ -= node.replications;
  length_done_ += node.length;
  changed_ |= ledger_.add(first, std::move(node));
  if (progress_) progress_(length_done_);
}

void OpenJob::finish(const Ledger& replications) {
  const std::lock_guard lock(mutex_);
  for (const auto& [first, node] : replications.nodes()) add(first, node);
  came_back_.notify_all();
}

void OpenJob::give_back(Range range) {
  const std::lock_guard lock(mutex_);
  taken_ -= range.end - range.first;
  open_.push_back(range);
  came_back_.notify_all();
}

Pool OpenJob::total() const {
  const std::lock_guard lock(mutex_);
  return ledger_.total();
}

std::int64_t OpenJob::end() const {
  const std::lock_guard lock(mutex_);
  return ledger_.end();
}

std::int64_t OpenJob::replications() const {
  const std::lock_guard lock(mutex_);
  std::int64_t count = 0;
  for (const auto& node : ledger_.nodes()) count += node.second.replications;
  return count;
}

Ledger OpenJob::ledger() const {
  const std::lock_guard lock(mutex_);
  return ledger_;
}

bool OpenJob::changed() {
  const std::lock_guard lock(mutex_);
  return std::exchange(changed_, false);
}

}  // namespace slotq::sim
