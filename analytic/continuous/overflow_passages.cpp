#include "analytic/continuous/overflow_passages.hpp"

namespace slotq::analytic::continuous {
namespace {

// The blocks are mostly so small that a plain loop beats Eigen's.
void add_multiple(Complex factor, const Complex* source, Complex* target, Index count) {
  if (factor == 0.0) return;
  for (Index j = 0; j < count; ++j)
    target[j] += Complex(factor.real() * source[j].real() - factor.imag() * source[j].imag(),
                         factor.real() * source[j].imag() + factor.imag() * source[j].real());
}

double cost_of_level(Index order) { return static_cast<double>(4 * order * order * (order + 2) + 30); }

}  // namespace

OverflowPassages::OverflowPassages(Index start_level, const Row& start)
    : order_(start.size()),
      start_level_(start_level),
      system_(Passage::Zero(order_, 2 * order_ + 2)),
      scratch_(1, order_ + 2),
      reached_(start.cast<Complex>()) {}

void OverflowPassages::descend(const Passage& passage, WorkMeter& meter) {
  meter.spend(cost_of_level(order_));
  for (Index i = 0; i < order_; ++i) {
    scratch_.setZero();
    for (Index k = 0; k < order_; ++k) add_multiple(system_(i, k), &passage(k, 0), scratch_.data(), order_ + 2);
    std::copy_n(scratch_.data(), order_, &system_(i, 0));
    ends()(i) += scratch_(order_);
    time()(i) += scratch_(order_ + 1);
  }
}

// Gauss-Jordan elimination, in which the diagonal of returns() is never read.
bool OverflowPassages::solve(Index level, Passage& passage, WorkMeter& meter) {
  meter.spend(2 * cost_of_level(order_) + 100);
  for (Index k = 0; k < order_; ++k) {
    const Index later = system_.cols() - k - 1;
    const Complex pivot = system_.row(k).segment(k + 1, later - 1).sum();
    if (pivot.imag() == 0 && !(pivot.real() > 0)) return false;
    system_.row(k).tail(later) *= 1.0 / pivot;
    for (Index i = 0; i < order_; ++i)
      if (i != k) add_multiple(system_(i, k), &system_(k, k + 1), &system_(i, k + 1), later);
  }
  passage = system_.rightCols(order_ + 2);
  system_.setZero();
  if (level > start_level_) return true;
  scratch_.setZero();
  for (Index k = 0; k < order_; ++k) add_multiple(reached_(k), &passage(k, 0), scratch_.data(), order_ + 2);
  reached_ = scratch_.leftCols(order_);
  transform_ += scratch_(order_ + 1);
  return true;
}

}  // namespace slotq::analytic::continuous
