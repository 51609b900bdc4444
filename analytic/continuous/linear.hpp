#pragma once

#include <vector>

#include "analytic/chains.hpp"
#include "analytic/work.hpp"

namespace slotq::analytic::continuous {

Mat dense(const Matrix& rows);
Column dense(const std::vector<double>& entries);
Mat kronecker(const Mat& a, const Mat& b);
Column row_sums(const Mat& matrix);
double cube(Index order);
Mat identity(Index order);

// The stationary vector of a chain of phases. Throws OutOfReach if it has several closed classes.
Row stationary_phases(const Mat& chain);

// (shift I - Z)^-1 for a matrix Z that is non-negative off its diagonal, with eigenvalues left of `shift`.
Mat resolvent(const Mat& z, double shift = 0);

// The sum of A^i C B^i over i >= 0 by Smith's doubling, for non-negative matrices. A^i must vanish geometrically,
// and B^i grow no faster than i.
Mat stein_sum(Mat a, Mat c, Mat b, WorkMeter& meter);

// The largest eigenvalue of a non-negative matrix.
double spectral_radius(const Mat& matrix, WorkMeter& meter);

// exp(Z) - I, which keeps the slow rates of a stiff Z that adding I would round away.
Mat exp_minus_identity(const Mat& z, WorkMeter& meter);
// Turns exp(Z) - I into exp(2 Z) - I.
void double_exponent(Mat& change, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
