#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>
#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/linear.hpp"

namespace slotq::analytic::continuous {

template <class Scalar>
using BlockOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

// Rusek and Papir's matrices A_k for k arrivals in a service, side by side, on the phases (server state, phase of the
// input). `by_state` has those of the input alone for each server state, one below the other by k.
template <class Scalar>
BlockOf<Scalar> service_blocks(const std::vector<BlockOf<Scalar>>& by_state, const Matrix& transitions) {
  const Index n = by_state.front().cols();
  const Index order = n * std::ssize(by_state);
  const Index blocks = by_state.front().rows() / n;
  BlockOf<Scalar> all(order, order * blocks);
  for (Index k = 0; k < blocks; ++k)
    for (Index from = 0; from < order; ++from)
      for (Index to = 0; to < order; ++to)
        all(from, k * order + to) = transitions[from / n][to / n] * by_state[from / n](k * n + from % n, to % n);
  return all;
}

// The MAP/SM/1/b queue at the starts of its services, which is a Markov chain of M/G/1 type. For Poisson arrivals these
// are Rusek and Papir's equations (4). They are solved by block elimination, since the paper's potential grows
// geometrically and cancels. The level is the number present, from 1 to b. A real Scalar stands for probabilities, and
// then nothing is subtracted; a complex one stands for Laplace transforms.
template <class Scalar>
class ServiceStarts {
 public:
  using Block = BlockOf<Scalar>;

  // `services` is as from service_blocks(). Its last block stands for that many arrivals or more, and must be
  // negligible unless they fill the buffer.
  ServiceStarts(Block services, Index capacity, WorkMeter& meter)
      : order_(services.rows()),
        width_(services.cols() / order_ - 1),
        capacity_(capacity),
        exactly_(std::move(services)),
        at_least_(exactly_) {
    for (Index k = width_ - 1; k >= 0; --k) at_least_.middleCols(k * order_, order_) += at_least(k + 1);
    const auto order = static_cast<double>(order_);
    const auto levels = static_cast<double>(capacity);
    meter.allocate(16 * levels);
    falls_.resize(capacity + 1);
    stays_.resize(capacity + 1);
    // Once the falls within a service's reach are all alike, so are those of all lower levels.
    Index unlike = capacity;
    for (Index level = capacity; level > 0 && unlike - level <= width_ + 1; --level) {
      meter.spend(level_cost(order * order * (order + 1)));
      if (2 * order * order * static_cast<double>(capacity - level) > largest_array) throw OutOfWork();
      eliminate(level);
      lowest_ = level;
      if (!alike(falls_[level], falls_[unlike])) unlike = level;
    }
  }

  // The phase in which the level below is first reached, by the phase at a start on this level.
  [[nodiscard]] const Block& fall(Index level) const { return falls_[std::max(level, lowest_)]; }

  // The phase after a service with k arrivals or more.
  [[nodiscard]] auto at_least(Index k) const { return at_least_.middleCols(k * order_, order_); }

  // Calls visit(level, starts) from level 1 up, where the row `starts` counts the services that start there before
  // the system is empty. Column l of `entries` counts those that open such a stretch on level l; it has b + 1 columns.
  // `visit` returns a factor for all that follows, to keep it in range.
  template <class Visit>
  void count(Block entries, WorkMeter& meter, const Visit& visit) const {
    meter.spend(static_cast<double>(capacity_) * level_cost(static_cast<double>(3 * order_ * order_)));
    Block arriving(1, order_);
    Block starts(1, order_);
    Index highest = capacity_;
    while (highest > 1 && entries.col(highest).isZero(0)) --highest;
    for (Index level = 1; level <= capacity_; ++level) {
      throw_if_stopped();
      highest = std::max(highest, level);
      arriving = entries.col(highest).transpose();
      for (Index above = highest; above > level; --above) {
        multiply(arriving, fall(above), starts);
        for (Index i = 0; i < order_; ++i) arriving(i) = starts(i) + entries(i, above - 1);
      }
      multiply(arriving, stays_[std::max(level, lowest_)], starts);
      const double factor = visit(level, starts);
      starts *= factor;
      if (factor != 1) entries.middleCols(level, highest - level + 1) *= factor;
      for (Index to = level + 1; to <= reach(level); ++to) {
        const Scalar* service = service_to(level, to);
        for (Index next = 0; next < order_; ++next) entries(next, to) += dot(starts.data(), service + next * order_);
      }
      highest = std::max(highest, reach(level));
    }
  }

 private:
  static constexpr bool is_real = std::is_same_v<Scalar, double>;
  static constexpr Index largest_plain_order = 8;  // up to it, plain loops beat Eigen's

  [[nodiscard]] Scalar dot(const Scalar* a, const Scalar* b) const {
    if constexpr (is_real)
      if (order_ > largest_plain_order) return Column::Map(a, order_).dot(Column::Map(b, order_));
    Scalar sum = 0;
    for (Index k = 0; k < order_; ++k) sum += a[k] * b[k];
    return sum;
  }

  void multiply(const Block& a, const Block& b, Block& product) const {
    if constexpr (is_real) {
      if (order_ > largest_plain_order) {
        product.noalias() = a * b;
        return;
      }
    }
    for (Index j = 0; j < order_; ++j) {
      for (Index i = 0; i < a.rows(); ++i) {
        Scalar sum = 0;
        for (Index k = 0; k < order_; ++k) sum += a(i, k) * b(k, j);
        product(i, j) = sum;
      }
    }
  }

  static bool alike(const Block& a, const Block& b) {
    constexpr double rounding = 1e-15;
    if constexpr (is_real) return ((a - b).array().abs() <= rounding * a.array()).all();
    return (a - b).squaredNorm() <= rounding * rounding * a.squaredNorm();
  }

  // A complex product costs as much as three real ones, and Eigen's dense products run several times faster.
  [[nodiscard]] double level_cost(double products) const {
    const double cost_of_product = !is_real ? 3 : order_ > largest_plain_order ? 0.25 : 1;
    return (static_cast<double>(std::min(width_, capacity_ / 2)) + 8) * (cost_of_product * products + 15);
  }

  // The most that a service which starts on this level can leave behind.
  [[nodiscard]] Index reach(Index level) const { return std::min(capacity_ - 1, level - 1 + width_); }

  // The entries of the block for a service that starts on this level and leaves that many behind.
  [[nodiscard]] const Scalar* service_to(Index level, Index left_behind) const {
    return (left_behind == reach(level) ? at_least_ : exactly_).data() + (left_behind - level + 1) * order_ * order_;
  }

  // Horner's rule gives the first return to this level through those above it.
  void eliminate(Index level) {
    Block returns = Block::Zero(order_, order_);
    Block scratch = returns;
    for (Index to = reach(level); to >= level; --to) {
      throw_if_stopped();
      const Scalar* service = service_to(level, to);
      for (Index i = 0; i < returns.size(); ++i) returns(i) += service[i];
      if (to == level) break;
      multiply(returns, falls_[to], scratch);
      returns.swap(scratch);
    }
    const Block down = Block::Map(service_to(level, level - 1), order_, order_);
    if constexpr (is_real) {
      stays_[level] = visits(returns, row_sums(down));
    } else {
      stays_[level] = dominant_inverse(Block::Identity(order_, order_) - returns);
    }
    multiply(stays_[level], down, scratch);
    falls_[level] = scratch;
  }

  Index order_;
  Index width_;
  Index capacity_;
  Index lowest_ = 1;  // the levels below it have its matrices
  Block exactly_;
  Block at_least_;
  std::vector<Block> falls_;
  std::vector<Block> stays_;  // the starts on a level before the one below is reached
};

}  // namespace slotq::analytic::continuous
