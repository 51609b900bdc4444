#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/linear.hpp"

namespace slotq::analytic::continuous {

// The M/SM/1/b queue at the starts of its services: Rusek and Papir's (4), solved by block elimination instead of
// by their potential, which grows geometrically and cancels. The level is the number present, from 1 to b. A real
// Scalar stands for probabilities, and then nothing is subtracted; a complex one for Laplace transforms.
template <class Scalar>
class ServiceStarts {
 public:
  using Block = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  // Both tables have a row for each server state. Column k is for k arrivals in a service, and for k or more. The
  // second has one more column, and unless that is column b, it is negligible.
  ServiceStarts(Block exactly, Block at_least, Mat transitions, Index capacity, WorkMeter& meter)
      : exactly_(std::move(exactly)), at_least_(std::move(at_least)), t_(std::move(transitions)), capacity_(capacity) {
    const auto states = static_cast<double>(t_.rows());
    const auto levels = static_cast<double>(capacity);
    meter.allocate(2 * levels * (states * states + 8));
    meter.spend(levels * level_cost(3 * states * states));  // of count()
    falls_.resize(capacity + 1);
    stays_.resize(capacity + 1);
    // Once the falls within a service's reach are all alike, so are those of all lower levels.
    Index unlike = capacity;
    for (Index level = capacity; level > 0; --level) {
      if (unlike - level > exactly_.cols() + 1) {
        falls_[level] = falls_[level + 1];
        stays_[level] = stays_[level + 1];
        continue;
      }
      meter.spend(level_cost(states * states * (states + 1)));
      eliminate(level);
      if (!alike(falls_[level], falls_[unlike])) unlike = level;
    }
  }

  // The server state in which the level below is first reached, by the state at a start on this level.
  [[nodiscard]] const Block& fall(Index level) const { return falls_[level]; }

  // Calls visit(level, starts) from level 1 up, where the row `starts` counts the services that start there before
  // the system is empty. Row i of `entries` counts those that open such a stretch on level i; it has b + 1 rows.
  // `visit` returns a factor for all that follows, to keep it in range.
  template <class Visit>
  void count(Block entries, const Visit& visit) const {
    const Index states = t_.rows();
    Block arriving(1, states);
    Block starts(1, states);
    Index highest = capacity_;
    while (highest > 1 && entries.row(highest).isZero(0)) --highest;
    for (Index level = 1; level <= capacity_; ++level) {
      throw_if_stopped();
      highest = std::max(highest, level);
      arriving = entries.row(highest);
      for (Index above = highest; above > level; --above) {
        multiply(arriving, falls_[above], starts);
        for (Index i = 0; i < states; ++i) arriving(i) = starts(i) + entries(above - 1, i);
      }
      multiply(arriving, stays_[level], starts);
      const double factor = visit(level, starts);
      starts *= factor;
      if (factor != 1) entries.middleRows(level, highest - level + 1) *= factor;
      for (Index from = 0; from < states; ++from) {
        for (Index to = level + 1; to <= reach(level); ++to) {
          const Scalar services = starts(from) * weight(from, level, to);
          for (Index next = 0; next < states; ++next) entries(to, next) += services * t_(from, next);
        }
      }
      highest = std::max(highest, reach(level));
    }
  }

 private:
  static constexpr bool is_real = std::is_same_v<Scalar, double>;

  // The blocks are mostly so small that plain loops beat Eigen's.
  static void multiply(const Block& a, const Block& b, Block& product) {
    for (Index j = 0; j < b.cols(); ++j) {
      for (Index i = 0; i < a.rows(); ++i) {
        Scalar sum = 0;
        for (Index k = 0; k < b.rows(); ++k) sum += a(i, k) * b(k, j);
        product(i, j) = sum;
      }
    }
  }

  static bool alike(const Block& a, const Block& b) {
    constexpr double rounding = 1e-15;
    constexpr double squared_rounding = 1e-30;
    if constexpr (is_real) return ((a - b).array().abs() <= rounding * a.array()).all();
    return (a - b).squaredNorm() <= squared_rounding * a.squaredNorm();
  }

  [[nodiscard]] double level_cost(double products) const {
    return (static_cast<double>(std::min(exactly_.cols(), capacity_ / 2)) + 8) * ((is_real ? 1 : 3) * products + 15);
  }

  // The most that a service which starts on this level can leave behind.
  [[nodiscard]] Index reach(Index level) const { return std::min(capacity_ - 1, level - 1 + exactly_.cols()); }

  [[nodiscard]] Scalar weight(Index state, Index level, Index left_behind) const {
    return (left_behind == reach(level) ? at_least_ : exactly_)(state, left_behind - level + 1);
  }

  void add_service(Index level, Index left_behind, Block& sum) const {
    for (Index from = 0; from < t_.rows(); ++from) {
      const Scalar share = weight(from, level, left_behind);
      for (Index to = 0; to < t_.rows(); ++to) sum(from, to) += share * t_(from, to);
    }
  }

  // Horner's rule gives the first return to this level through those above it.
  void eliminate(Index level) {
    const Block zero = Block::Zero(t_.rows(), t_.rows());
    Block returns = zero;
    Block scratch = zero;
    for (Index to = reach(level); to >= level; --to) {
      throw_if_stopped();
      add_service(level, to, returns);
      if (to == level) break;
      multiply(returns, falls_[to], scratch);
      returns.swap(scratch);
    }
    Block down = zero;
    add_service(level, level - 1, down);
    if constexpr (is_real) {
      stays_[level] = visits(returns, row_sums(down));
    } else {
      stays_[level] = dominant_inverse(Block::Identity(t_.rows(), t_.rows()) - returns);
    }
    multiply(stays_[level], down, scratch);
    falls_[level] = scratch;
  }

  Block exactly_;
  Block at_least_;
  Mat t_;
  Index capacity_;
  std::vector<Block> falls_;
  std::vector<Block> stays_;  // the starts on a level before the one below is reached
};

}  // namespace slotq::analytic::continuous
