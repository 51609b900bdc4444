#pragma once

#include <Eigen/Core>
#include <optional>

#include "model/markov_chain.hpp"

// Linear algebra on stochastic matrices. No diagonal entry is ever subtracted from 1, so a chain that is nearly
// decomposable loses no digits.
namespace slotq::analytic {

using Mat = Eigen::MatrixXd;
using Column = Eigen::VectorXd;
using Row = Eigen::RowVectorXd;
using Eigen::Index;

Matrix nested(const Mat& matrix);
Row stationary(const Mat& chain);

// a b. A large product is made in panels of columns, between which it can be stopped.
Mat stoppable_product(const Mat& a, const Mat& b);

Mat with_unit_rows(Mat matrix);

// chain - I, with the diagonal taken from the other entries.
Mat generator(const Mat& chain);

// (I - M)^-1 for M >= 0 whose rows sum to 1 - leak; M's diagonal is not read. A leak may be negative. There is no
// result if the spectral radius of M is 1 or more.
std::optional<Mat> visits_if_finite(Mat m, Column leak);
Mat visits(const Mat& m, const Column& leak);

// The singular systems in I - P, for a chain P with one closed class.
class PoissonEquation {
 public:
  explicit PoissonEquation(const Mat& chain);

  [[nodiscard]] const Row& stationary() const { return stationary_; }
  // The h with (I - P) h = f - (stationary f), and stationary h = 0.
  [[nodiscard]] Column right(const Column& f) const;
  // The x with x (I - P) = f whose entries sum to `total`; those of f sum to 0.
  [[nodiscard]] Row left(const Row& f, double total) const;
  // A bound on the change in left(f), summed over its entries, when f changes by at most `change`.
  [[nodiscard]] double left_sensitivity(const Row& change) const { return 2 * (change * visits_).sum(); }
  // The mean number of steps to the likeliest state, from the state that takes longest.
  [[nodiscard]] double longest_passage() const { return visits_.rowwise().sum().maxCoeff(); }

 private:
  Row stationary_;
  Mat visits_;  // before the chain reaches its likeliest state
};

}  // namespace slotq::analytic
