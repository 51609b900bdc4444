#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "app/cli/progress_line.hpp"

namespace slotq::cli {

// Watches over a run from a thread of its own: it draws the progress line on a terminal, saves the checkpoint, and
// raises the stop flag on a signal, at the time limit, or if a save fails. There is one at a time.
class Watch {
 public:
  Watch(std::optional<double> time_limit, std::function<void()> save);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  [[nodiscard]] static const std::atomic<bool>* stop_flag();
  void set_progress(const study::Progress& progress) { progress_line_.set(progress); }

  // Stops watching and saves for the last time. Gives the error of a save that failed.
  std::exception_ptr finish();
  [[nodiscard]] static bool signalled();

 private:
  using Clock = std::chrono::steady_clock;

  void watch();
  void try_to_save();

  std::optional<double> time_limit_;
  std::function<void()> save_;
  std::exception_ptr failure_;
  ProgressLine progress_line_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool finished_ = false;
  std::thread thread_;
};

}  // namespace slotq::cli
