#include "analytic/chains.hpp"

#include <algorithm>

#include "analytic/out_of_reach.hpp"
#include "model/stop.hpp"

namespace slotq::analytic {

Matrix nested(const Mat& matrix) {
  Matrix rows(matrix.rows());
  for (Index i = 0; i < matrix.rows(); ++i) rows[i].assign(matrix.row(i).begin(), matrix.row(i).end());
  return rows;
}

Row stationary(const Mat& chain) { return Row::Map(stationary_vector(nested(chain)).data(), chain.rows()); }

Mat stoppable_product(const Mat& a, const Mat& b) {
  constexpr Index work_of_a_panel = 50'000'000;  // some hundredths of a second
  constexpr Index narrowest_panel = 16;          // below this, Eigen's kernels lose their speed
  const Index width = std::max(narrowest_panel, work_of_a_panel / std::max<Index>(a.size(), 1));
  if (width >= b.cols()) return a * b;
  Mat result(a.rows(), b.cols());
  for (Index first = 0; first < b.cols(); first += width) {
    throw_if_stopped();
    const Index count = std::min(width, b.cols() - first);
    result.middleCols(first, count).noalias() = a * b.middleCols(first, count);
  }
  return result;
}

Mat with_unit_rows(Mat matrix) {
  matrix.array().colwise() /= matrix.rowwise().sum().eval().array();
  return matrix;
}

Mat generator(const Mat& chain) {
  Mat rates = chain;
  rates.diagonal().setZero();
  const Column outflow = rates.rowwise().sum();
  rates.diagonal() = -outflow;
  return rates;
}

// Gauss-Jordan elimination in place, each pivot being the sum of what leaves its state, as in Grassmann, Taksar
// and Heyman's method. Columns before k hold the inverse so far; the others hold the chain censored on them.
std::optional<Mat> visits_if_finite(Mat m, Column leak) {
  const Index size = m.rows();
  std::vector<double> scratch(size);
  auto inflow = Column::Map(scratch.data(), size);
  for (Index k = 0; k < size; ++k) {
    throw_if_stopped();
    const double pivot = leak(k) + m.row(k).tail(size - k - 1).sum();
    if (!(pivot > 0)) return std::nullopt;
    inflow = m.col(k);
    inflow(k) = 0;
    m.col(k) = Column::Unit(size, k);
    m.row(k) /= pivot;
    for (Index j = 0; j < size; ++j) m.col(j) += m(k, j) * inflow;
    leak += leak(k) / pivot * inflow;
  }
  return m;
}

Mat visits(const Mat& m, const Column& leak) {
  std::optional<Mat> inverse = visits_if_finite(m, leak);
  if (!inverse) throw OutOfReach("a probability of the model is too small for double precision");
  return *std::move(inverse);
}

PoissonEquation::PoissonEquation(const Mat& chain) : stationary_(analytic::stationary(chain)) {
  Index target = 0;
  stationary_.maxCoeff(&target);
  Mat taboo = chain;
  Column leak = chain.col(target);
  taboo.col(target).setZero();
  taboo.row(target).setZero();
  leak(target) = 1;
  visits_ = visits(taboo, leak);
  visits_(target, target) = 0;
}

Column PoissonEquation::right(const Column& f) const {
  const Column centred = f.array() - stationary_.dot(f);
  const Column h = visits_ * centred;
  return h.array() - stationary_.dot(h);
}

Row PoissonEquation::left(const Row& f, double total) const {
  const Row x = f * visits_;
  return x + (total - x.sum()) * stationary_;
}

}  // namespace slotq::analytic
