#pragma once

#include <functional>
#include <stdexcept>

#include "model/stop.hpp"

namespace slotq::analytic {

// The most doubles in one array, which is 256 MB.
inline constexpr double largest_array = 0x1p25;

// A computation would cost more than it was allowed. Whoever set the limit catches this and leaves a note.
class OutOfWork : public std::runtime_error {
 public:
  OutOfWork() : std::runtime_error("the work limit was reached") {}
};

// While it lives, it adds up the work of all the meters on this thread, and reports the sum now and then.
class ProgressScope {
 public:
  explicit ProgressScope(const std::function<void(double)>& report) : report_(report), outer_(innermost) {
    innermost = report ? this : nullptr;
  }
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;
  ~ProgressScope() { innermost = outer_; }

  static void add(double work) {
    ProgressScope* scope = innermost;
    if (scope == nullptr) return;
    scope->done_ += work;
    if (scope->done_ < scope->next_report_) return;
    scope->next_report_ = scope->done_ + work_between_reports;
    scope->report_(scope->done_);
  }

 private:
  static constexpr double work_between_reports = 1e7;  // some milliseconds
  static inline thread_local ProgressScope* innermost = nullptr;

  const std::function<void(double)>& report_;
  ProgressScope* outer_;
  double done_ = 0;
  double next_report_ = 0;
};

// Counts multiply-adds rather than time, so that what is left out does not depend on the machine. It also throws
// Stopped when asked to stop; a loop whose work was paid for in advance calls throw_if_stopped() itself.
class WorkMeter {
 public:
  explicit WorkMeter(double limit) : limit_(limit) {}

  // Throws unless this much more could be spent.
  void require(double work) const {
    throw_if_stopped();
    if (!(work <= left())) throw OutOfWork();
  }
  void spend(double work) {
    require(work);
    spent_ += work;
    ProgressScope::add(work);
  }
  // For an array of doubles about to be made; one above `largest_array` is refused whatever the limit.
  void allocate(double values) {
    if (values > largest_array) throw OutOfWork();
    spend(2 * values);
  }

  [[nodiscard]] double spent() const { return spent_; }
  [[nodiscard]] double left() const { return limit_ - spent_; }

 private:
  double limit_;
  double spent_ = 0;
};

}  // namespace slotq::analytic
