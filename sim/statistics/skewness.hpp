#pragma once

// Student's t assumes a normal estimator. A queue's estimators are skewed to the right, and one that comes out low by
// chance also gets too small an error bar. These are the standard corrections for a skewness g, which is taken in
// proportion to the estimate's roughness r, since a sample's own skewness is lowest just when it is needed.
// docs/methods/statistics.md derives the proportions.
namespace slotq::sim {

// The t with P(|T| > t) = alpha for Student's T.
double critical_t(double degrees_of_freedom, double alpha);

// The skewness to be expected of an estimate, from a run that is `memories` autocorrelation times long.
double expected_skewness(double roughness, double memories, bool is_variance);

// The half-width, in standard errors, of a symmetric 95% interval.
double interval_half_width(double degrees_of_freedom, double skewness);

// The distance, in standard errors, that an estimator of the largest skewness exceeds with a chance of at most alpha.
double critical_deviation(double degrees_of_freedom, double roughness, double alpha);

}  // namespace slotq::sim
