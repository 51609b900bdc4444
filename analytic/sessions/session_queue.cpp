#include "analytic/sessions/session_queue.hpp"

#include <fmt/core.h>

#include <Eigen/QR>
#include <algorithm>

#include "analytic/out_of_reach.hpp"
#include "analytic/sessions/matrix_pgf.hpp"

namespace slotq::analytic::sessions {
namespace {

Mat with_unit_rows(Mat matrix) {
  matrix.array().colwise() /= matrix.rowwise().sum().eval().array();
  return matrix;
}

// G <- (I - P0 a(G))^-1 P1 a(G), from a stochastic start. It crawls where the line lingers in states whose access
// is near the arrival rate, so every few sweeps it jumps ahead by reduced-rank extrapolation. G is the only
// stochastic fixed point, so a jump cannot lead to another solution.
class PassageIteration {
 public:
  PassageIteration(const OutputLine& line, const BatchMatrixPgf& batch, WorkMeter& meter)
      : line_(line), batch_(batch), meter_(meter) {
    const double rarest = (line.p.array() > 0).select(line.p, 1).minCoeff();
    floor_ = 1e-2 * std::clamp(rarest, 1e-20, 1.0);
  }

  // G, and the relative change of its last sweep.
  std::pair<Mat, double> solve() {
    std::vector<Mat> run{line_.pi.replicate(line_.states(), 1)};
    double best = HUGE_VAL;
    int last_gain = 0;
    for (int count = 1; count <= most_sweeps; ++count) {
      run.push_back(sweep(run.back()));
      const double moved = change(run[run.size() - 2], run.back());
      if (moved < best / 2) {
        best = moved;
        last_gain = count;
      }
      const bool at_noise = moved < 1e-12 && count - last_gain > (moved < 1e-14 ? 1 : 10) * run_length;
      if (moved < 1e-15 || at_noise) return {run.back(), moved};
      if (std::ssize(run) <= run_length) continue;
      const Mat jump = extrapolate(run);
      Mat next = sweep(jump);
      run = change(jump, next) < moved ? std::vector<Mat>{jump, next} : std::vector<Mat>{run.back()};
    }
    throw OutOfReach(fmt::format("the iteration for the G matrix did not converge in {} sweeps", most_sweeps));
  }

 private:
  static constexpr int most_sweeps = 50'000;
  static constexpr int run_length = 10;

  Mat sweep(const Mat& g) {
    const Mat a = batch_(g, meter_);
    const Mat stays = visits(multiply(line_.p0, a, meter_), line_.access);
    return with_unit_rows(multiply(stays, multiply(line_.p1, a, meter_), meter_));
  }

  // Small entries count by their relative change: they decide the stationary vector of a slow line.
  [[nodiscard]] double change(const Mat& from, const Mat& to) const {
    return ((to - from).array().abs() / (to.array() + floor_)).maxCoeff();
  }

  [[nodiscard]] Mat extrapolate(const std::vector<Mat>& run) const {
    const Mat& last = run.back();
    const auto step = [&](std::size_t k) -> Column {
      const Mat relative = (run[k + 1] - run[k]).array() / (last.array() + floor_);
      return Column::Map(relative.data(), relative.size());
    };
    const std::size_t earlier = run.size() - 2;
    const Column last_step = step(earlier);
    Mat differences(last.size(), earlier);
    for (std::size_t k = 0; k < earlier; ++k) differences.col(static_cast<Index>(k)) = last_step - step(k);
    const Column weights = differences.colPivHouseholderQr().solve(last_step);
    if (!weights.allFinite()) return last;
    Mat jump = last;
    for (std::size_t k = 0; k < earlier; ++k) jump -= weights(static_cast<Index>(k)) * (last - run[k + 1]);
    return with_unit_rows(jump.cwiseMax(last / 10));
  }

  const OutputLine& line_;
  const BatchMatrixPgf& batch_;
  WorkMeter& meter_;
  double floor_;
};

}  // namespace

SessionQueue::SessionQueue(Traffic offered, const Line& output, double work_limit)
    : traffic(std::move(offered)),
      line(output),
      batch(traffic.batch_moments()),
      lambda(batch.first),
      g(Mat::Ones(1, 1)),
      empty(Row::Ones(1)) {
  if (line.states() > 1) {
    WorkMeter meter(work_limit);
    const BatchMatrixPgf batch_pgf(traffic);
    double last_change = 0;
    std::tie(g, last_change) = PassageIteration(line, batch_pgf, meter).solve();
    rounding = std::max(rounding, 4 * last_change);
    empty = stationary(line.p * batch_pgf(g, meter));  // the line, seen only in empty slots
  }
  empty *= (line.mu - lambda) / empty.dot(line.access);  // thesis (9.28); (8.11) for one state
}

}  // namespace slotq::analytic::sessions
