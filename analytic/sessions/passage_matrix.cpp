#include "analytic/sessions/passage_matrix.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::sessions {
namespace {

// Sweeps of G <- (I - P0 a(G))^-1 P1 a(G) only add positive terms, and so give small entries their digits. But a sweep
// looks about one slot further ahead, so on a line that stays overloaded for a million slots it would take millions,
// each changing so little that it seems to have converged. A Newton step between the sweeps settles those slow modes.
class PassageIteration {
 public:
  PassageIteration(const OutputLine& line, const Traffic& traffic, WorkMeter& meter)
      : line_(line), batch_(traffic), moments_(traffic.batch_moments()), meter_(meter) {}

  Passage solve() {
    Passage now = swept(line_.pi.replicate(line_.states(), 1));
    double best = HUGE_VAL;
    int last_gain = 0;
    for (int round = 1; round <= most_rounds; ++round) {
      Passage next = swept(with_unit_rows((now.g + newton_step(now.g)).cwiseMax(now.g / 10)));
      const double moved = std::max((next.g - now.g).cwiseAbs().maxCoeff(), (next.idle - now.idle).cwiseAbs().sum());
      now = std::move(next);
      // If the change halves every n rounds, about n such changes are still to come.
      const int halving = round - last_gain;
      if (moved < best / 2) {
        best = moved;
        last_gain = round;
      }
      const bool is_noise = round - last_gain > (moved < 1e-14 ? 1 : moved < 1e-11 ? 8 : 200);
      if (moved < 1e-15 || (is_noise && moved < 1e-8)) return polished(now.g, std::max(moved, best) * halving);
    }
    throw OutOfReach(fmt::format("the iteration for the G matrix did not converge in {} rounds", most_rounds));
  }

 private:
  static constexpr int most_rounds = 5000;
  static constexpr int sweeps_a_round = 6;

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
    for (int round = 1;; ++round) {
      Passage next = swept(g);
      next.error = error;
      if (round == 20 || ((next.g - g).array().abs() <= 1e-13 * g.array() + 1e-60).all()) return next;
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

  // The sum of W^n X G^n by doubling, for X with zero row sums. Far from the solution it may diverge; it is then cut
  // where it grows large, and stands for that many sweeps.
  Mat stein_sum(Mat w, Mat sum, const Mat& g, const Row& limit) {
    constexpr double largest_step = 0.2;
    if (!(sum.cwiseAbs().sum() < HUGE_VAL)) return Mat::Zero(g.rows(), g.rows());
    Mat power = g;
    for (int doubling = 0; doubling < 60; ++doubling) {
      const Mat more = multiply(multiply(w, sum, meter_), power.rowwise() - limit, meter_);
      if (!((sum + more).array().abs() < largest_step).all()) break;
      sum += more;
      if (more.cwiseAbs().maxCoeff() <= 1e-3 * sum.cwiseAbs().maxCoeff() &&
          w.cwiseAbs().maxCoeff() * (power.rowwise() - limit).cwiseAbs().maxCoeff() < 1e-3)
        break;
      w = multiply(w, w, meter_);
      power = with_unit_rows(multiply(power, power, meter_));
    }
    return sum;
  }

  const OutputLine& line_;
  BatchMatrixPgf batch_;
  FactorialMoments moments_;
  WorkMeter& meter_;
};

}  // namespace

Passage solve_passage(const OutputLine& line, const Traffic& traffic, WorkMeter& meter) {
  if (line.states() == 1) return {Mat::Ones(1, 1), Row::Ones(1), 0};
  return PassageIteration(line, traffic, meter).solve();
}

}  // namespace slotq::analytic::sessions
