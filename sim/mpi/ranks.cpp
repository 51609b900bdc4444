#include "sim/mpi/ranks.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <thread>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "sim/jobs/encoding.hpp"
#include "sim/jobs/threads.hpp"
#include "sim/mpi/messages.hpp"
#include "sim/mpi/roll_call.hpp"

namespace slotq::sim {
namespace {

// A message is two numbers on a line, and then an encoding.
enum Tag : std::uint8_t {
  ready,      // to the first rank: the length that it would like, its threads; the ledger of its last task
  unable,     // to the first rank: its last task failed, and it takes no more
  task,       // from the first rank: the first replication, the end; the job
  dismissal,  // from the first rank
};

template <class First, class Second>
std::string unpack(const std::string& bytes, First& first, Second& second) {
  const std::size_t blank = bytes.find(' ');
  const std::size_t end = bytes.find('\n');
  std::from_chars(&bytes[0], &bytes[blank], first);
  std::from_chars(&bytes[blank + 1], &bytes[end], second);
  return bytes.substr(end + 1);
}

// Runs tasks, and keeps the engine from one to the next of the same job.
class TaskRunner {
 public:
  explicit TaskRunner(std::string simd) : simd_(std::move(simd)) {}

  // The `ready` message that answers the task.
  std::string run(const std::string& bytes) {
    constexpr double seconds_a_task = 0.25;
    Range range;
    const Job job = decode_job(unpack(bytes, range.first, range.end));
    if (!engine_ || job.key() != key_) {
      const Model model = read_model(job.model, {}, job.folder);
      if (model.data_digest != job.data_digest)
        throw InputError("its data files differ from those of rank 0. Give every rank the same files.");
      EngineOptions options = job.engine;
      options.simd = simd_;
      engine_ = make_engine(model, options);
      key_ = job.key();
    }
    const auto start = std::chrono::steady_clock::now();
    OpenJob open(job, Ledger());
    open.run(*engine_, range, nullptr);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    const double length = job.plan.length_of_first(range.end) - job.plan.length_of_first(range.first);
    return ready_for(length * seconds_a_task / std::max(taken.count(), 1e-3)) + encode(open.ledger());
  }

  static std::string ready_for(double length) {
    return fmt::format("{} {}\n", length, tbb::this_task_arena::max_concurrency());
  }

 private:
  std::string simd_;
  std::unique_ptr<Engine> engine_;
  std::uint64_t key_ = 0;
};

}  // namespace

// The first rank's thread that answers the others.
class Ranks::Dispatcher {
 public:
  explicit Dispatcher(int ranks) : helpers_(ranks), left_(ranks - 1), thread_(start_thread([this] { dispatch(); })) {}
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;
  ~Dispatcher() {
    ending_ = true;
    thread_.join();
  }

  void set_store(JobStore* store) {
    const std::lock_guard lock(mutex_);
    store_ = store;
  }

 private:
  struct Helper {
    std::shared_ptr<OpenJob> job;  // of its task
    Range range;
    std::uint64_t last_key = 0;
    double wanted_length = 0;
    std::int64_t threads = 1;
  };

  void dispatch() {
    while (left_ > 0) {
      if (const auto message = messages::poll()) hear(*message);
      while (!idle_.empty() && (ending_ ? dismiss(idle_.back()) : assign(idle_.back()))) idle_.pop_back();
    }
  }

  // What a rank could not do goes back on the list. If the fault is in the job, the first rank will meet it too.
  void hear(const messages::Message& message) {
    Helper& helper = helpers_[message.source];
    const std::shared_ptr<OpenJob> job = std::exchange(helper.job, nullptr);
    if (message.tag == unable) {
      if (job) job->give_back(helper.range);
      --left_;
      return;
    }
    const std::string ledger = unpack(message.bytes, helper.wanted_length, helper.threads);
    if (job) job->finish(decode_ledger(ledger));
    idle_.push_back(message.source);
  }

  bool dismiss(int rank) {
    messages::send(rank, dismissal, "");
    --left_;
    return true;
  }

  bool assign(int rank) {
    const std::lock_guard lock(mutex_);
    if (store_ == nullptr) return false;
    Helper& helper = helpers_[rank];
    for (const std::shared_ptr<OpenJob>& job : store_->open_jobs()) {
      // A rank's pace is known only for the job that it last worked on.
      const std::uint64_t key = job->key();
      const auto range =
          job->take(key == helper.last_key ? helper.wanted_length : 0, helper.threads, std::ssize(helpers_));
      if (!range) continue;
      helper.job = job;
      helper.range = *range;
      helper.last_key = key;
      messages::send(rank, task, fmt::format("{} {}\n", range->first, range->end) + encode(job->job()));
      return true;
    }
    return false;
  }

  std::vector<Helper> helpers_;  // by rank
  std::vector<int> idle_;
  int left_;  // ranks that have not ended
  std::mutex mutex_;
  JobStore* store_ = nullptr;
  std::atomic<bool> ending_ = false;
  std::thread thread_;
};

Ranks::Ranks() = default;

void Ranks::join(const std::vector<std::string>& words) {
  const messages::World world = messages::join();
  rank_ = world.rank;
  if (const std::optional<std::string> difference = roll_call(world, words)) {
    state_ = State::settled;
    throw InputError(*difference);
  }
  // If the dispatcher cannot start, this rank ends without leaving MPI, and the launcher then ends the others.
  if (is_first()) dispatcher_ = std::make_unique<Dispatcher>(world.size);
  state_ = is_first() ? State::settled : State::expected;
}

Ranks::~Ranks() {
  if (state_ == State::apart) return;
  dispatcher_.reset();
  if (state_ == State::expected) messages::send(0, unable, "");
  messages::leave();
}

void Ranks::share_out(JobStore* store) {
  if (dispatcher_) dispatcher_->set_store(store);
}

void Ranks::help(const std::string& simd) {
  TaskRunner runner(simd);
  std::string answer = TaskRunner::ready_for(0);
  for (;;) {
    messages::send(0, ready, answer);
    const messages::Message message = messages::wait_for(0);
    if (message.tag == dismissal) break;
    answer = runner.run(message.bytes);
  }
  state_ = State::settled;
}

}  // namespace slotq::sim
