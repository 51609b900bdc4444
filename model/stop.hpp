#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <stdexcept>

// Lets long work be stopped from another thread. Reading and solving call throw_if_stopped() in their loops, and the
// innermost StopScope of the thread says when it throws. The simulator has a flag of its own, in its options.
namespace slotq {

class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped by a signal or the time limit, before there was any result.") {}
};

using Deadline = std::optional<std::chrono::steady_clock::time_point>;

inline bool is_raised(const std::atomic<bool>* flag) {
  return flag != nullptr && flag->load(std::memory_order_relaxed);
}

// While it lives, work on this thread stops once the flag is raised or the deadline has passed. Either may be absent.
class StopScope {
 public:
  explicit StopScope(const std::atomic<bool>* flag, Deadline deadline = std::nullopt)
      : flag_(flag), deadline_(deadline), outer_(innermost) {
    innermost = this;
  }
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope() { innermost = outer_; }

  static bool says_stop() {
    const StopScope* scope = innermost;
    if (scope == nullptr) return false;
    return is_raised(scope->flag_) || (scope->deadline_ && std::chrono::steady_clock::now() >= *scope->deadline_);
  }

 private:
  static inline thread_local const StopScope* innermost = nullptr;

  const std::atomic<bool>* flag_;
  Deadline deadline_;
  const StopScope* outer_;
};

inline void throw_if_stopped() {
  if (StopScope::says_stop()) throw Stopped();
}

}  // namespace slotq
