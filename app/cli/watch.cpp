#include "app/cli/watch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <utility>

#include "sim/jobs/threads.hpp"

namespace slotq::cli {
namespace {

std::atomic<bool> stop_asked = false;
std::atomic<bool> signal_came = false;

// Ctrl-C a second time ends the program at once. A batch system may send its signal more than once.
void on_signal(int signal) {
  stop_asked = signal_came = true;
  if (signal == SIGINT) std::signal(SIGINT, SIG_DFL);
}

std::string time_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds + 0.5);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 2e5 ? fmt::format("{:.1f} h", seconds / 3600) : fmt::format("{:.3g} days", seconds / 86400);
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
  if (drawn_) std::fputs("\r\x1B[K", stderr);
  return failure_;
}

void Watch::watch() {
  const Clock::time_point start = Clock::now();
  const bool on_terminal = isatty(STDERR_FILENO) != 0;
  double next_save = 0.2;
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::milliseconds(100), [&] { return finished_; })) {
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    if (time_limit_ && seconds >= *time_limit_) stop_asked = true;
    if (on_terminal && seconds > 0.5) draw_progress(seconds);
    if (seconds < next_save && !stop_asked) continue;
    next_save = seconds + 0.9;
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

void Watch::draw_progress(double seconds) {
  const double share = share_done_;
  if (share > 0 && (!first_progress_ || share < first_progress_->second)) first_progress_ = {seconds, share};
  std::string line = stop_asked   ? "stopping"
                     : share < 0  ? fmt::format("solving: {:.1e} operations so far", -share)
                     : share == 0 ? "starting"
                     : share >= 1 ? "finishing"
                                  : fmt::format("{:.0f}% done", 100 * share);
  if (first_progress_ && share > first_progress_->second && share < 1 && !stop_asked)
    line += ", " + time_text((1 - share) * (seconds - first_progress_->first) / (share - first_progress_->second)) +
            " left";
  std::fputs(("\r" + line + "\x1B[K").c_str(), stderr);
  drawn_ = true;
}

}  // namespace slotq::cli
