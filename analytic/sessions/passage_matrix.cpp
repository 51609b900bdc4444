#include "analytic/sessions/passage_matrix.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <optional>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::sessions {
namespace {

// The classical fixed-point iteration G <- (I - P0 a(G))^-1 P1 a(G), accelerated by Newton's method. A step of the
// fixed-point iteration is called a sweep. Sweeps add only positive terms, so small entries keep their relative
// accuracy. However, each sweep accounts for only about one more slot. On a line that stays overloaded for a million
// slots it would take millions of sweeps, each changing so little that the iteration would seem to have converged. A
// Newton step between the sweeps resolves those slow modes.
class PassageIteration {
 public:
  PassageIteration(const OutputLine& line, const Traffic& traffic, WorkMeter& meter)
      : line_(line),
        batch_(traffic),
        moments_(traffic.batch_moments()),
        passage_(line.poisson.longest_passage()),
        meter_(meter) {}

  // On a slow line, G has entries far below the rounding error, and modes that hardly change per sweep. So a small
  // change does not prove convergence.
  Passage solve() {
    meter_.require(forecast());
    if (passage_ < slow_passage) return by_newton();
    if (const std::optional<Passage> found = by_sweeps()) return *found;
    if (passage_ < longest_newton_passage) {
      constexpr double largest_residual = 1e-11;
      Passage found = by_newton();
      if (relative_gap(sweep(found.g), found.g) < largest_residual) return found;
    }
    throw OutOfReach("the line's transitions are too rare for the G matrix to be found in double precision");
  }

 private:
  // A round is one Newton step and some sweeps, which repair the small entries that the step has disturbed.
  static constexpr int most_rounds = 5000;
  static constexpr int sweeps_a_round = 6;
  static constexpr int most_doublings = 60;  // of the slots that a Newton step looks ahead
  // Bounds on the time that the line needs to reach its likeliest state. Above the first, rounding errors are no longer
  // small compared with its rare transitions. Above the second, even all the rounds together, at 2^60 slots each,
  // cannot cover that time.
  static constexpr double slow_passage = 1e10;
  static constexpr double longest_newton_passage = 0x1p60 * most_rounds;
  static constexpr double largest_error = 1e-8;  // a tenth of what an exact value may have

  // The work that the iteration will take, on the low side; the meter has the last word. The counts of sweeps are
  // fitted to the lines of the papers. They grow with the logarithm of the line's memory, as the doublings of a Newton
  // step do, and faster if the line is often overloaded.
  [[nodiscard]] double forecast() const {
    constexpr double fewest_sweeps = 20;
    constexpr double products_beside_batch = 3;
    const Mat one = Mat::Ones(1, 1);
    WorkMeter product(HUGE_VAL);
    WorkMeter batch(HUGE_VAL);
    static_cast<void>(multiply(one, one, product));
    static_cast<void>(batch_(one, batch));
    const double overloaded = (line_.access.array() < moments_.first).select(line_.pi.transpose(), 0).sum();
    constexpr double often = 0.1;  // a share of the slots
    constexpr double sweeps_if_often_overloaded = 13;
    constexpr double sweeps_if_seldom_overloaded = 5;
    double sweeps_a_doubling = 0;
    if (overloaded > 0)
      sweeps_a_doubling = overloaded > often ? sweeps_if_often_overloaded : sweeps_if_seldom_overloaded;
    const double memory = std::min(line_.lead.cwiseAbs().maxCoeff(), slow_passage);
    const double sweeps = fewest_sweeps + sweeps_a_doubling * std::log2(1 + memory);
    return sweeps * (batch.spent() / product.spent() + products_beside_batch) * std::pow(line_.states(), 3);
  }

  static double distance(const Passage& a, const Passage& b) {
    return std::max((a.g - b.g).cwiseAbs().maxCoeff(), (a.idle - b.idle).cwiseAbs().sum());
  }

  // The largest relative difference of two entries that matter. An error e in the entries moves a stationary vector by
  // about e times the passage.
  [[nodiscard]] double relative_gap(const Mat& a, const Mat& b) const {
    constexpr double least_effect = 1e-3;  // an entry that moves it by less is compared in absolute terms
    return ((a - b).array().abs() / (a.cwiseMax(b).array() + least_effect / passage_)).maxCoeff();
  }

  // Sweeps alone keep the relative accuracy of every entry, and their limit is accepted if two different starts reach
  // it. They fail if an overloaded period can end in several ways, because its end then lies beyond the slots that they
  // cover.
  std::optional<Passage> by_sweeps() {
    constexpr double agreement = 1e-12;  // relative, in each entry
    Passage first{with_unit_rows(line_.s.rowwise() + line_.pi / passage_), {}, 0};
    Mat second = with_unit_rows(first.g * Column::LinSpaced(line_.states(), 1, 2).asDiagonal());
    double last_gap = HUGE_VAL;
    for (int round = 1; round <= most_rounds; ++round) {
      const Mat before = first.g;
      first = swept(before);
      second = swept(second).g;
      const double step = relative_gap(first.g, before);
      const double gap = std::max(step, relative_gap(first.g, second));
      if (gap < agreement && gap >= last_gap / 2) return Passage{first.g, first.idle, gap};
      if (gap >= agreement && !(step * most_rounds > gap)) break;  // all the rounds would not close the gap
      last_gap = gap;
    }
    return std::nullopt;
  }

  // The number of rounds without improvement after which a change of this size is regarded as rounding noise. A larger
  // change is more likely to be slow progress, so it gets more rounds.
  static int patience_for(double change) {
    if (change < 1e-14) return 1;
    return change < 1e-11 ? 8 : 200;
  }

  Passage by_newton() {
    constexpr double most_shrinking = 10;  // of an entry in one step, which keeps it positive
    constexpr double rounding = 1e-15;
    Passage now = swept(line_.pi.replicate(line_.states(), 1));
    double best = HUGE_VAL;
    int last_gain = 0;
    for (int round = 1; round <= most_rounds; ++round) {
      Passage next = swept(with_unit_rows((now.g + newton_step(now.g)).cwiseMax(now.g / most_shrinking)));
      const double moved = distance(next, now);
      now = std::move(next);
      // If the change halves every n rounds, about n such changes are still to come.
      const int halving = round - last_gain;
      if (moved < best / 2) {
        best = moved;
        last_gain = round;
      }
      const bool is_noise = round - last_gain > patience_for(moved);
      if (moved < rounding || (is_noise && moved < largest_error))
        return polished(now.g, std::max(moved, best) * halving);
    }
    throw OutOfReach(
        fmt::format("the G matrix did not converge in {} rounds, as happens when the line's transitions are very rare",
                    most_rounds));
  }

  Mat sweep(const Mat& g) {
    const Mat a = batch_(g, meter_);
    const Mat stays = visits(multiply(line_.p0, a, meter_), line_.access);
    return with_unit_rows(multiply(stays, multiply(line_.p1, a, meter_), meter_));
  }

  Passage swept(Mat g) {
    for (int count = 0; count < sweeps_a_round; ++count) g = sweep(g);
    return {g, stationary(multiply(line_.p, batch_(g, meter_), meter_)), 0};
  }

  // Sweeps until the small entries, on which deep tails rest, have stopped changing too.
  Passage polished(Mat g, double error) {
    constexpr int most_polishing_rounds = 20;
    constexpr double tolerance = 1e-13;
    constexpr double negligible_entry = 1e-60;  // an entry whose limit is 0 never settles in relative terms
    for (int round = 1;; ++round) {
      Passage next = swept(g);
      next.error = error;
      if (round == most_polishing_rounds ||
          ((next.g - g).array().abs() <= tolerance * g.array() + negligible_entry).all())
        return next;
      g = next.g;
    }
  }

  // With A(z) = (P1 + P0 z) a(z) and K = G - I, Newton's step H solves H = residual + the sum of M_j H G^j, where M(z)
  // is the divided difference A[G, z]. The slow modes have z near 1, so M(z) is replaced by its tangent there:
  //   (I - M + M') H = residual + M' H G.
  // Written as P - I + (M - I) K, the residual is as small as the line is slow, term by term, and keeps its digits.
  Mat newton_step(const Mat& g) {
    if (closed_classes(nested(g)).size() > 1) return Mat::Zero(g.rows(), g.rows());  // a periodic line, so not slow
    const Mat identity = Mat::Identity(g.rows(), g.rows());
    const Mat tails = batch_.tails(g, meter_);
    const Mat gap = identity - multiply(line_.p, tails, meter_) - multiply(line_.p0, batch_(g, meter_), meter_);
    const Mat residual = generator(line_.p) - multiply(gap, generator(g), meter_);

    const PoissonEquation equation(g);
    Mat second_tails(g.rows(), g.rows());  // a[G, 1, 1], from a[G, 1, 1] K = a[G, 1] - lambda
    const Mat outflow = -generator(tails);
    for (Index i = 0; i < g.rows(); ++i)
      second_tails.row(i) = equation.left(outflow.row(i), std::isinf(moments_.second) ? 0 : moments_.second / 2);
    Mat slope = multiply(line_.p, second_tails, meter_) + multiply(line_.p0, tails, meter_);
    // The tangent would amplify the alternating modes of a periodic line. This damps them, and spares the slow ones.
    slope += slope.cwiseAbs().rowwise().sum().maxCoeff() * gap;

    const Mat inverse = (gap + slope).partialPivLu().inverse();
    return stein_sum(multiply(inverse, slope, meter_), multiply(inverse, residual, meter_), g, equation.stationary());
  }

  // Smith's doubling for the sum of W^n X G^n, where X has zero row sums. Far from the solution the sum may diverge; it
  // is then cut where it grows large, and stands for that many sweeps.
  Mat stein_sum(Mat w, Mat sum, const Mat& g, const Row& limit) {
    constexpr double largest_step = 0.2;  // in a probability; the linearization holds no further
    constexpr double tolerance = 1e-3;    // the next round corrects the step, so it need not be exact
    if (!(sum.cwiseAbs().sum() < HUGE_VAL)) return Mat::Zero(g.rows(), g.rows());
    Mat power = g;
    for (int doubling = 0; doubling < most_doublings; ++doubling) {
      const Mat more = multiply(multiply(w, sum, meter_), power.rowwise() - limit, meter_);
      if (!((sum + more).array().abs() < largest_step).all()) break;
      sum += more;
      if (more.cwiseAbs().maxCoeff() <= tolerance * sum.cwiseAbs().maxCoeff() &&
          w.cwiseAbs().maxCoeff() * (power.rowwise() - limit).cwiseAbs().maxCoeff() < tolerance)
        break;
      w = multiply(w, w, meter_);
      power = with_unit_rows(multiply(power, power, meter_));
    }
    return sum;
  }

  const OutputLine& line_;
  ArrivalMatrixPgf batch_;
  FactorialMoments moments_;
  double passage_;
  WorkMeter& meter_;
};

}  // namespace

Passage solve_passage(const OutputLine& line, const Traffic& traffic, WorkMeter& meter) {
  if (line.states() == 1) return {Mat::Ones(1, 1), Row::Ones(1), 0};
  return PassageIteration(line, traffic, meter).solve();
}

}  // namespace slotq::analytic::sessions
