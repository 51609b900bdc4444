#include "sim/jobs/threads.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <optional>
#include <system_error>
#include <vector>

#include "io/classic_locale.hpp"

namespace slotq::sim {
namespace {

// A TBB arena that is served by threads that we start ourselves. TBB's own workers start one another, so if one of them
// cannot start, the exception is thrown where nobody can catch it. Reserving every slot of the arena keeps those
// workers out. Our threads execute the arena's tasks while they wait for a task group, which ends only when the team is
// destroyed.
class Team {
 public:
  // `size` includes the caller. Throws ThreadError.
  explicit Team(int size) : arena_(size, size) {
    arena_.execute([this] { unfinished_ = group_.defer([] {}); });
    members_.reserve(size - 1);
    // No member takes memory before all have started, since a failure may mean that there is none left.
    std::promise<bool> all_started;
    const std::shared_future<bool> may_work = all_started.get_future();
    try {
      while (std::ssize(members_) < size - 1)
        members_.push_back(start_thread([this, may_work] {
          if (may_work.get()) take_tasks();
        }));
    } catch (...) {
      all_started.set_value(false);
      disband();
      throw;
    }
    all_started.set_value(true);
  }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() { disband(); }

  void run(const std::function<void()>& work) {
    const ClassicLocale classic;
    arena_.execute(work);
  }

 private:
  // What a task throws goes to the loop that it belongs to. So only entering the arena can fail here, for lack of
  // memory, and the other threads then do the work.
  void take_tasks() {
    try {
      run([this] { group_.wait(); });
    } catch (const std::bad_alloc&) {
      return;
    }
  }

  void disband() {
    unfinished_ = {};
    for (std::thread& member : members_) member.join();
  }

  tbb::task_arena arena_;
  tbb::task_group group_;
  tbb::task_handle unfinished_;  // is never run, and keeps the group from ending
  std::vector<std::thread> members_;
};

struct CountedCall {
  static inline std::atomic<int> in_progress = 0;

  CountedCall() { ++in_progress; }
  CountedCall(const CountedCall&) = delete;
  CountedCall& operator=(const CountedCall&) = delete;
  ~CountedCall() { --in_progress; }
};

// A host program may limit TBB's threads, and may call slotq from many threads at once.
int default_threads(int calls_in_progress) {
  const auto allowed =
      static_cast<int>(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
  return std::max(1, std::min(allowed, tbb::this_task_arena::max_concurrency()) / calls_in_progress);
}

}  // namespace

std::thread start_thread(std::function<void()> body) {
  try {
    return std::thread(std::move(body));
  } catch (const std::system_error& error) {
    throw ThreadError(
        fmt::format("cannot start a thread: {}. Raise the limit on processes or memory (ulimit -u, ulimit -v), or use "
                    "fewer threads.",
                    error.code().message()));
  }
}

void with_threads(int threads, const std::function<void()>& work) {
  const CountedCall call;
  std::optional<Team> team;
  for (int size = threads > 0 ? threads : default_threads(CountedCall::in_progress); !team; size /= 2) {
    try {
      team.emplace(size);  // which cannot be refused a thread once the size is 1
    } catch (const ThreadError& error) {
      if (threads > 0) throw ThreadError(fmt::format("--threads is {}, but slotq {}", threads, error.what()));
    }
  }
  team->run(work);
}

}  // namespace slotq::sim
