#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include "analytic/sessions/explicit_formulas.hpp"

// The closed forms of chapter 9 of Feyaerts's thesis for trains on a line with one or two states, in its own notation;
// service takes one slot. They share no step with the general method, and tests/analytic/sessions/sessions_test.cpp
// holds the two against each other.
namespace slotq::analytic::sessions::thesis {

// J = 2: state j stays with probability sigma_j and is accessible with probability eta_j.
struct TwoStateLine {
  double sigma1;
  double sigma2;
  double eta1;
  double eta2;
};

inline double h_hat(double eta, double z) { return 1 - eta + eta / z; }

// B(L(z)) for -1 <= z <= 1. The series serves where the zero z* is negative.
inline double train_batch_pgf(const Trains& trains, double z) {
  const double x = (1 - trains.gamma) * z / (1 - trains.gamma * z);  // (9.3)
  if (x >= 0) return trains.starts.pgf(x);
  double sum = 0;
  for (std::int64_t n = trains.starts.upper_quantile(1e-17); n >= 0; --n) sum = trains.starts.pmf(n) + x * sum;
  return sum;
}

// P(x, z) by (9.69), applied until x has reached the fixed point x(z) at which (9.70) holds. The series is for the
// difference from P(x(z), z), since that for P itself grows and then cancels.
inline double state_pgf(const Trains& trains, double eta, double x, double z) {
  const double gamma = trains.gamma;
  const double idle = (z - 1) / z * (eta - trains.packet_rate());
  const double fixed_point = (1 - gamma) / (1 - gamma * z);  // (9.24)
  const double batch = train_batch_pgf(trains, z);
  double sum = batch;
  double product = 1;
  for (double gap = (x - fixed_point) * z; std::abs(gap * product) > 1e-18; gap *= gamma * z) {
    const double starts = trains.starts.pgf(fixed_point * z + gap);
    sum += product *
           (std::abs(gap) > 1e-5 ? starts - batch : gap * trains.starts.pgf_derivative(fixed_point * z + gap / 2));
    product *= starts * h_hat(eta, z);
  }
  return sum * idle / (1 - h_hat(eta, z) * batch);
}

// nu_1 and nu_2. (9.87) divides by phi and by z*, and so fails without correlation or with a blocking state.
inline std::pair<double, double> idle_accesses(const Trains& trains, const TwoStateLine& line) {
  const double phi = line.sigma1 + line.sigma2 - 1;
  const double pi1 = (1 - line.sigma2) / (1 - phi);  // (9.80)
  const double mu = pi1 * line.eta1 + (1 - pi1) * line.eta2;
  const double total = mu - trains.packet_rate();  // (9.83)
  if (line.eta1 == 0) return {0, total};           // (9.68)
  if (line.eta2 == 0) return {total, 0};
  if (std::abs(phi) < 1e-9) return {total * pi1 * line.eta1 / mu, total * (1 - pi1) * line.eta2 / mu};

  // z^2 times (9.85). It has the sign of phi at 0, is negative just below 1, and is positive at -1.
  const auto determinant = [&](double z) {
    const double b = train_batch_pgf(trains, z);
    const double h1 = h_hat(line.eta1, z);
    const double h2 = h_hat(line.eta2, z);
    return phi * b * b * h1 * h2 - b * (line.sigma1 * h1 + line.sigma2 * h2) + 1;
  };
  double low = phi > 0 ? 0 : -1;
  double high = low + 1;
  for (int step = 0; step < 100; ++step) {
    const double middle = std::midpoint(low, high);
    if (determinant(middle) > 0) {
      low = middle;
    } else {
      high = middle;
    }
  }
  const double b = train_batch_pgf(trains, low);
  return {(1 - line.sigma2) * total / (phi * (b * h_hat(line.eta2, low) - 1)),
          (1 - line.sigma1) * total / (phi * (b * h_hat(line.eta1, low) - 1))};
}

// U(z) from (9.69), for J = 1 with access eta, and 1/2 <= z <= 1.
inline double content_pgf_of_trains(const Trains& trains, double eta, double z) {
  return z == 1 ? 1 : state_pgf(trains, eta, 1, z);
}

// (9.74), on the same line and for the same z.
inline double delay_pgf_of_trains(const Trains& trains, double eta, double z) {
  if (z == 1) return 1;
  const double lambda = trains.packet_rate();
  const double p0 = 1 - lambda / eta;
  const double s = eta * z / (1 - (1 - eta) * z);  // (9.72)
  const double later = state_pgf(trains, eta, 1 - trains.gamma + trains.gamma * s, s);
  return eta / lambda * (trains.starts.pgf(s) * ((z - 1) / z * p0 + later / z) - p0);
}

// (9.82) to (9.94), which are (74) to (77) of Feyaerts et al. Blocking states and phi = 0 are allowed.
inline double mean_content_of_trains(const Trains& trains, const TwoStateLine& line) {
  const auto [sigma1, sigma2, eta1, eta2] = line;
  const auto [nu1, nu2] = idle_accesses(trains, line);
  const double gamma = trains.gamma;
  const double phi = sigma1 + sigma2 - 1;
  const double lambda = trains.packet_rate();
  const double lambda_prime =
      (2 * gamma * trains.starts.mean() + trains.starts.factorial_moment(2)) / ((1 - gamma) * (1 - gamma));
  const double m1 =
      -lambda * (sigma1 + sigma2) + eta1 * sigma1 + eta2 * sigma2 + phi * (2 * lambda - (eta1 + eta2));  // (9.89)
  const double m2 =
      -lambda_prime * (sigma1 + sigma2) + 2 * (lambda - 1) * (eta1 * sigma1 + eta2 * sigma2) +
      2 * phi * (lambda_prime + lambda * lambda - (2 * lambda - 1) * (eta1 + eta2) + eta1 * eta2);  // (9.90)
  return (lambda - 1 - m2 / (2 * m1)) * (1 - phi) * (nu1 + nu2) / m1 +
         phi / m1 * (eta1 * nu2 + eta2 * nu1 - lambda * (nu1 + nu2)) - gamma * lambda / (1 - gamma);
}

}  // namespace slotq::analytic::sessions::thesis
