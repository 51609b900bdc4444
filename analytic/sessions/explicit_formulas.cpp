#include "analytic/sessions/explicit_formulas.hpp"

namespace slotq::analytic::sessions {

double mean_content_of_sessions(const std::vector<Source>& kinds, double sigma) {
  double lambda = 0;
  double unsent = 0;
  double bracket = 0;
  for (const Source& kind : kinds) {
    const double b = kind.starts.mean();
    const double l = kind.length.mean();
    const double p = kind.rate.mean();
    lambda += b * l * p;  // (8.5)
    unsent += b * p * kind.length.factorial_moment(2) / 2;
    bracket +=
        (kind.rate.variance() - p) * b * l + (kind.starts.variance() * l * l + kind.length.variance() * b) * p * p;
  }
  const double rho = lambda / sigma;
  return -unsent + rho * (2 - lambda) / (2 * (1 - rho)) + bracket / (2 * (1 - rho) * sigma);
}

double mean_content_of_trains(const Trains& trains, double eta) {
  const double lambda = trains.packet_rate();
  const double square = (1 - trains.gamma) * (1 - trains.gamma);
  return (lambda * (1 - lambda) + trains.gamma * trains.starts.mean() / square * (1 - eta + lambda) +
          trains.starts.factorial_moment(2) / (2 * square)) /
         (eta - lambda);
}

}  // namespace slotq::analytic::sessions
