#include "app/cli/watch.hpp"

#include <unistd.h>

#include <csignal>
#include <utility>

#include "sim/jobs/threads.hpp"

namespace slotq::cli {
namespace {

// A time limit and the progress line are late by at most this.
constexpr std::chrono::milliseconds watch_interval{100};
// A run that ends sooner shows no progress line, which would only flicker.
constexpr double seconds_before_progress = 0.5;
// The first save comes early, so that a checkpoint that cannot be written ends the run before much is lost.
constexpr double seconds_before_first_save = 0.2;
// With the wait for the next look, a run that is killed loses at most about a second of finished work.
constexpr double seconds_between_saves = 0.9;

std::atomic<bool> stop_asked = false;
std::atomic<bool> signal_came = false;

// Ctrl-C a second time ends the program at once. A batch system may send its signal more than once.
void on_signal(int signal) {
  signal_came = true;
  stop_asked = true;
  if (signal == SIGINT) std::signal(SIGINT, SIG_DFL);
}

}  // namespace

Watch::Watch(std::optional<double> time_limit, std::function<void()> save)
    : time_limit_(time_limit), save_(std::move(save)), thread_(sim::start_thread([this] { watch(); })) {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, on_signal);
}

Watch::~Watch() { finish(); }

const std::atomic<bool>* Watch::stop_flag() { return &stop_asked; }
bool Watch::signalled() { return signal_came; }

std::exception_ptr Watch::finish() {
  if (!thread_.joinable()) return failure_;
  {
    const std::lock_guard lock(mutex_);
    finished_ = true;
  }
  wake_.notify_one();
  thread_.join();
  try_to_save();
  progress_line_.erase();
  return failure_;
}

void Watch::watch() {
  const Clock::time_point start = Clock::now();
  const bool on_terminal = isatty(STDERR_FILENO) != 0;
  double next_save = seconds_before_first_save;
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, watch_interval, [&] { return finished_; })) {
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    if (time_limit_ && seconds >= *time_limit_) stop_asked = true;
    if (on_terminal && seconds > seconds_before_progress) progress_line_.draw(seconds, stop_asked);
    if (seconds < next_save && !stop_asked) continue;
    next_save = seconds + seconds_between_saves;
    try_to_save();
  }
}

void Watch::try_to_save() {
  try {
    if (save_ && !failure_) save_();
  } catch (...) {
    failure_ = std::current_exception();
    stop_asked = true;
  }
}

}  // namespace slotq::cli
