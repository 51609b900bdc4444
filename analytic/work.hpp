#pragma once

#include <atomic>
#include <stdexcept>

namespace slotq::analytic {

// A computation would cost more than it was allowed. Whoever set the limit catches this and leaves a note.
class OutOfWork : public std::runtime_error {
 public:
  OutOfWork() : std::runtime_error("the work limit was reached") {}
};

// SolveOptions::stop of the solve() that this thread is in. Every long computation has a meter, which looks at it.
inline thread_local const std::atomic<bool>* stop_solving = nullptr;

// Counts multiply-adds rather than time, so that what is left out does not depend on the machine.
class WorkMeter {
 public:
  explicit WorkMeter(double limit) : limit_(limit) {}

  // Throws unless this much more could be spent.
  void require(double work) const {
    if (stop_ != nullptr && stop_->load(std::memory_order_relaxed))
      throw std::runtime_error("solving was interrupted.");
    if (!(work <= left())) throw OutOfWork();
  }
  void spend(double work) {
    require(work);
    spent_ += work;
  }
  // For an array of doubles about to be made; one above 256 MB is refused whatever the limit.
  void allocate(double values) {
    if (values > 0x1p25) throw OutOfWork();
    spend(2 * values);
  }

  [[nodiscard]] double spent() const { return spent_; }
  [[nodiscard]] double left() const { return limit_ - spent_; }

 private:
  double limit_;
  double spent_ = 0;
  const std::atomic<bool>* stop_ = stop_solving;
};

}  // namespace slotq::analytic
