#include "analytic/continuous/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analytic/out_of_reach.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::continuous {

void Results::raw_moments(const std::string& quantity, double mean, double second, const std::string& method) {
  metric(quantity + ".mean", mean, method);
  // Below this share of the second moment, the difference has fewer than six digits.
  constexpr double least_share = 1e-9;
  const double variance = second - mean * mean;
  metric(quantity + ".variance", variance >= least_share * second ? variance : NAN, method);
}

void Results::moments_of(const std::string& quantity, const std::vector<double>& pmf, const std::string& method) {
  double mean = 0;
  double variance = 0;
  for (std::size_t n = 0; n < pmf.size(); ++n) mean += static_cast<double>(n) * pmf[n];
  for (std::size_t n = 0; n < pmf.size(); ++n) variance += std::pow(static_cast<double>(n) - mean, 2) * pmf[n];
  metric(quantity + ".mean", mean, method);
  metric(quantity + ".variance", variance, method);
}

void Results::list(const std::string& quantity, const std::vector<double>& pmf, const std::string& method,
                   double trusted_to) {
  std::vector<double> tail(pmf.size());
  for (std::size_t n = pmf.size() - 1; n > 0; --n) tail[n - 1] = tail[n] + pmf[n];
  list(quantity, {.pmf = pmf, .tail = std::move(tail), .method = method}, trusted_to);
}

void Results::list(const std::string& quantity, ExactDistribution distribution, double trusted_to) {
  if (!options_.distributions || distribution.tail.empty()) return;
  std::vector<double>& tail = distribution.tail;
  const double depth = std::max(options_.tail_to, trusted_to);
  const std::size_t above = std::find_if(tail.begin(), tail.end(), [&](double p) { return p < depth; }) - tail.begin();
  tail.resize(std::min({above + 1, tail.size(), limits::listed_values}));
  for (double& p : tail) p = std::clamp(p, 0.0, 1.0);
  if (distribution.grid.empty()) {
    distribution.pmf.resize(tail.size());
  } else {
    distribution.grid.resize(tail.size());
  }
  distribution.truncated = tail.back() >= options_.tail_to;
  solution_.distributions[quantity] = std::move(distribution);
}

void Results::curve(const std::string& quantity, std::vector<double> tail, const std::string& method,
                    double trusted_to) {
  list(quantity, {.pmf = {}, .tail = std::move(tail), .grid = grid_, .method = method}, trusted_to);
}

bool Results::within_reach(const std::string& what, double share, const std::function<void(WorkMeter&)>& compute) {
  WorkMeter meter(share * options_.work_limit);
  try {
    compute(meter);
    return true;
  } catch (const OutOfWork&) {
    note(fmt::format("Left out, for needing more than {:.0e} operations or too much memory: {}.",
                     share * options_.work_limit, what));
  } catch (const OutOfReach& reason) {
    note(fmt::format("Left out, because {}: {}.", reason.what(), what));
  }
  return false;
}

}  // namespace slotq::analytic::continuous
