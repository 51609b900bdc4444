#include "analytic/continuous/linear.hpp"

#include <cmath>
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::continuous {

Mat dense(const Matrix& rows) {
  Mat matrix(std::ssize(rows), std::ssize(rows));
  for (Index i = 0; i < matrix.rows(); ++i) matrix.row(i) = Row::Map(rows[i].data(), matrix.cols());
  return matrix;
}

Column dense(const std::vector<double>& entries) { return Column::Map(entries.data(), std::ssize(entries)); }

Mat kronecker(const Mat& a, const Mat& b) {
  Mat product(a.rows() * b.rows(), a.cols() * b.cols());
  for (Index j = 0; j < a.cols(); ++j)
    for (Index i = 0; i < a.rows(); ++i) product.block(i * b.rows(), j * b.cols(), b.rows(), b.cols()) = a(i, j) * b;
  return product;
}

Column row_sums(const Mat& matrix) { return matrix.rowwise().sum(); }

double cube(Index order) { return std::pow(static_cast<double>(order), 3); }

Mat identity(Index order) { return Mat::Identity(order, order); }

Row stationary_phases(const Mat& chain) {
  if (closed_classes(nested(chain)).size() > 1)
    throw OutOfReach("arrivals and services cycle in step, so that the steady state depends on the start");
  return stationary(chain);
}

Mat resolvent(const Mat& z, double shift) { return visits(z, shift - row_sums(z).array()); }

Mat stein_sum(Mat a, Mat c, Mat b, WorkMeter& meter) {
  constexpr double negligible = 1e-30;  // far below rounding, since the powers of B may grow
  while (a.maxCoeff() > negligible) {
    meter.spend(2 * (cube(a.rows()) + cube(b.rows())));
    const Mat left = stoppable_product(a, c);
    c += stoppable_product(left, b);
    a = stoppable_product(a, a);
    b = stoppable_product(b, b);
  }
  return c;
}

// Repeated squaring leaves the projection on the dominant eigenvector.
double spectral_radius(const Mat& matrix, WorkMeter& meter) {
  Mat power = matrix / matrix.sum();
  constexpr int most_squarings = 50;  // that power parts any two eigenvalues that a double can tell apart
  constexpr double tolerance = 1e-13;
  for (int squaring = 0; squaring < most_squarings; ++squaring) {
    meter.spend(cube(matrix.rows()));
    Mat square = stoppable_product(power, power);
    square /= square.sum();
    const double change = (square - power).cwiseAbs().sum();
    power = square;
    if (change < tolerance) break;
  }
  const Column image = matrix * row_sums(power);
  return image.sum();
}

// This is the scaling and squaring method, with a Taylor polynomial for the scaled matrix.
Mat exp_minus_identity(const Mat& z, WorkMeter& meter) {
  constexpr int degree = 9;  // enough for a norm below 1/16
  const int halvings = std::max(0, std::ilogb(row_sums(z.cwiseAbs()).maxCoeff()) + 5);
  meter.spend(degree * cube(z.rows()));
  const Mat small = std::ldexp(1.0, -halvings) * z;
  Mat change = small / degree;
  for (int k = degree - 1; k > 0; --k) {
    const Mat product = stoppable_product(small, change);
    change = (small + product) / k;
  }
  for (int i = 0; i < halvings; ++i) double_exponent(change, meter);
  return change;
}

void double_exponent(Mat& change, WorkMeter& meter) {
  meter.spend(cube(change.rows()));
  const Mat square = stoppable_product(change, change);
  change = 2 * change + square;
}

}  // namespace slotq::analytic::continuous
