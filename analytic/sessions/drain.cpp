#include "analytic/sessions/drain.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/band.hpp"
#include "analytic/underflow.hpp"
#include "analytic/work.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::sessions {
namespace {

// P(k accesses in the slots so far | first state), for k from `first` on. All the jobs share it.
struct AccessCounts {
  Index first = 0;
  Mat p;  // p(state, k - first)

  [[nodiscard]] Index end() const { return first + p.cols(); }

  // Puts one more slot in front.
  void advance(const OutputLine& line) {
    const Mat later = line.p * p;
    p.setZero(later.rows(), later.cols() + 1);
    p.leftCols(later.cols()) = (1 - line.access.array()).matrix().asDiagonal() * later;
    p.rightCols(later.cols()) += line.access.asDiagonal() * later;
  }

  // Drops counts from both ends while their probability times stake(k) is negligible.
  template <class Stake>
  void trim(Stake stake, double negligible) {
    const auto matters = [&](Index k) { return p.col(k).maxCoeff() * stake(first + k) > negligible; };
    Index from = 0;
    Index to = p.cols();
    while (to > 1 && !matters(to - 1)) --to;
    while (from + 1 < to && !matters(from)) ++from;
    if (to - from < p.cols()) p = p.middleCols(from, to - from).eval();
    first += from;
  }

  // The sum of p(state, k) by(state, k), over the k that `by` has.
  [[nodiscard]] double weigh(const Mat& by) const {
    const Index count = std::min(end(), by.cols()) - first;
    return count <= 0 ? 0 : dot(p.data(), by.col(first).data(), count * p.rows());
  }
};

// Builds one job's distribution, a slot at a time. The work is finished once the number of accesses reaches it. To
// avoid cancellation, a probability is computed as a difference of the distribution function while that is small, and
// of the tail afterwards.
class DrainedList {
 public:
  DrainedList(const DrainJob& job, double tail_to)
      : job_(job), tail_to_(tail_to), at_most_(job.work.p.transpose()), above_(Mat::Zero(at_most_.rows(), size())) {
    for (Index k = size() - 2; k >= 0; --k) above_.col(k) = above_.col(k + 1) + at_most_.col(k + 1);
    for (Index k = 1; k < size(); ++k) at_most_.col(k) += at_most_.col(k - 1);
  }

  [[nodiscard]] bool finished() const { return finished_; }
  [[nodiscard]] const ExactDistribution& list() const { return list_; }

  // The most that a count of k can still add to what is listed, for each unit of its probability.
  [[nodiscard]] double stake(Index k) const {
    if (finished_) return 0;
    if (rising_) return 1;
    return k < size() ? above_.col(k).sum() : 0;
  }

  // A low estimate of the slots still to list.
  [[nodiscard]] double slots_left() const {
    return finished_ || !job_.pole ? 0 : std::log(list_.tail.back() / tail_to_) / std::log(*job_.pole);
  }

  void record(const AccessCounts& counts) {
    if (rising_)
      record_from_below(counts);
    else
      append_tail(counts.weigh(above_));
    if (has_settled())
      while (!is_at_end()) append(list_.tail.back() * (*job_.pole - 1) / *job_.pole, list_.tail.back() / *job_.pole);
    finished_ = is_at_end() || (!job_.work.complete && head_is_spent(counts));
    list_.truncated = list_.tail.back() >= tail_to_ || (!job_.work.complete && tail_to_ < least_tail_of_head);
  }

 private:
  [[nodiscard]] Index size() const { return at_most_.cols(); }

  void append(double pmf, double tail) {
    list_.pmf.push_back(std::max(0.0, pmf));
    list_.tail.push_back(std::clamp(tail, 0.0, list_.tail.empty() ? 1 : list_.tail.back()));
  }
  void append_tail(double tail) { append(list_.tail.back() - tail, tail); }

  void record_from_below(const AccessCounts& counts) {
    double done = counts.weigh(at_most_);
    for (Index k = std::max(counts.first, size()); k < counts.end(); ++k)
      done += counts.p.col(k - counts.first).dot(at_most_.col(size() - 1));
    rising_ = done < 0.5 || !job_.work.complete;
    append(done - done_, rising_ ? 1 - done : counts.weigh(above_));
    done_ = done;
  }

  [[nodiscard]] bool is_at_end() const {
    const double end = job_.work.complete ? tail_to_ : std::max(tail_to_, least_tail_of_head);
    return list_.tail.back() < end || list_.tail.size() == limits::listed_values;
  }

  // The next slot could serve work past the head.
  [[nodiscard]] bool head_is_spent(const AccessCounts& counts) const {
    constexpr double negligible = 1e-15;  // well below the least tail that a head lists
    const Index last = size() - 1;
    return last < counts.end() && counts.p.col(std::max<Index>(last - counts.first, 0)).maxCoeff() > negligible;
  }

  // Whether the second half of the list decays at the rate of the pole, up to rounding. The rest can then be
  // extrapolated.
  [[nodiscard]] bool has_settled() const {
    constexpr std::size_t fewest_slots = 64;          // a short list may fit by chance
    constexpr std::size_t slots_between_checks = 16;  // a check reads half the list
    constexpr double tolerance = 2e-12;
    const std::size_t last = list_.tail.size() - 1;
    if (!job_.pole || last < fewest_slots || last % slots_between_checks != 0) return false;
    for (std::size_t n = last / 2; n < last; ++n) {
      const double expected = list_.tail[last] * std::pow(*job_.pole, static_cast<double>(last - n));
      if (!(std::abs(list_.tail[n] - expected) < tolerance * expected)) return false;
    }
    return true;
  }

  const DrainJob& job_;
  double tail_to_;
  Mat at_most_;  // P(work <= k, state), as (state, k)
  Mat above_;
  ExactDistribution list_{};
  double done_ = 0;
  bool rising_ = true;
  bool finished_ = false;
};

}  // namespace

// With T_v the slots to the v-th access, T_v = 1 + T_v or 1 + T_(v-1) from the next state. The law of total variance
// is applied to that step and to the amount of work, so that a nearly constant time keeps the digits of its variance.
MeanAndVariance drain_moments(const OutputLine& line, const JointLaw& work) {
  const Column one_access = line.wait.rowwise().sum();
  Mat means = Mat::Zero(line.states(), work.p.rows());  // E[T_v], as (state, v)
  Column variances = Column::Zero(line.states());       // Var T_v
  long double mean = 0;
  long double variance = 0;
  for (Index v = 1; v < work.p.rows(); ++v) {
    throw_if_stopped();
    means.col(v) = one_access + line.s * means.col(v - 1);
    Column spread = Column::Zero(line.states());
    for (Index next = 0; next < line.states(); ++next)
      spread.array() += line.p0.col(next).array() * (1 + means(next, v) - means.col(v).array()).square() +
                        line.p1.col(next).array() * (1 + means(next, v - 1) - means.col(v).array()).square();
    variances = line.wait * spread + line.s * variances;
    mean += work.p.row(v).dot(means.col(v));
    variance += work.p.row(v).dot(variances);
  }
  const auto centre = static_cast<double>(mean / work.p.sum());
  variance += (work.p.transpose().array() * (means.array() - centre).square()).sum();
  // The rounding of the means enters with its square.
  constexpr double least_share = 1e-24;
  return {static_cast<double>(mean), variance > least_share * mean * mean ? static_cast<double>(variance) : 0};
}

std::vector<std::optional<ExactDistribution>> drain(const OutputLine& line, const std::vector<DrainJob>& jobs,
                                                    const SolveOptions& options) {
  std::vector<DrainedList> lists;
  for (const DrainJob& job : jobs) lists.emplace_back(job, options.tail_to);
  const auto stake = [&](Index k) {
    double most = 0;
    for (const DrainedList& list : lists) most = std::max(most, list.stake(k));
    return most;
  };
  // A shallow tail_to does not make the counts coarser than the default one does.
  const double negligible =
      std::max(negligible_per_tail * std::min(options.tail_to, SolveOptions{}.tail_to), least_weight);
  AccessCounts counts{0, Mat::Ones(line.states(), 1)};
  // In multiply-adds: the passes over the counts beside the product and the lists, and the fixed cost of a slot.
  constexpr Index further_passes = 10;
  constexpr Index slot_overhead = 1000;
  for (double spent = 0;;) {
    double slots_left = 0;
    Index open = 0;
    for (DrainedList& list : lists) {
      if (!list.finished()) list.record(counts);
      open += list.finished() ? 0 : 1;
      slots_left = std::max(slots_left, list.slots_left());
    }
    // A list may settle at any time, so the forecast counts only once a fair part of the work is spent.
    const auto cost = static_cast<double>(counts.p.size() * (line.states() + further_passes + open) + slot_overhead);
    spent += cost;
    ProgressScope::add(cost);
    throw_if_stopped();
    constexpr double fair_part = 0.25;
    const double forecast = spent > fair_part * options.work_limit ? cost * slots_left : 0;
    if (open == 0 || spent + forecast > options.work_limit) break;
    counts.advance(line);
    counts.trim(stake, negligible);
  }
  std::vector<std::optional<ExactDistribution>> distributions;
  for (const DrainedList& list : lists)
    distributions.push_back(list.finished() ? std::optional(list.list()) : std::nullopt);
  return distributions;
}

}  // namespace slotq::analytic::sessions
