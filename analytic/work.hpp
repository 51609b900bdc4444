#pragma once

#include <stdexcept>

namespace slotq::analytic {

// A computation would cost more than it was allowed. Whoever set the limit catches this and leaves a note.
class OutOfWork : public std::runtime_error {
 public:
  OutOfWork() : std::runtime_error("the work limit was reached") {}
};

// Counts multiply-adds rather than time, so that what is left out does not depend on the machine.
class WorkMeter {
 public:
  explicit WorkMeter(double limit) : limit_(limit) {}

  // Throws unless this much more could be spent.
  void require(double work) const {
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
};

}  // namespace slotq::analytic
