#include "sim/rare/tilted_law.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace slotq::sim {
namespace {

using Law = Distribution::Law;

Law tilt_of(const law::Deterministic& d, double /*z*/) { return d; }
Law tilt_of(const law::Binomial& d, double z) { return law::Binomial{d.n, d.p * z / (1 - d.p + d.p * z)}; }
Law tilt_of(const law::Poisson& d, double z) { return law::Poisson{d.mean * z}; }
Law tilt_of(const law::Geometric& d, double z) { return law::Geometric{d.mean * z / (1 + d.mean * (1 - z))}; }
Law tilt_of(const law::NegativeBinomial& d, double z) {
  return law::NegativeBinomial{d.r, d.mean * z / (1 + d.mean / d.r * (1 - z))};
}
Law tilt_of(const law::Zeta& /*d*/, double /*z*/) { throw NoTilt("a power law has no tilt"); }
Law tilt_of(law::Table d, double z) {
  for (std::size_t n = 0; n < d.p.size(); ++n)
    if (d.p[n] > 0) d.p[n] *= std::pow(z, n);
  return law::Table{normalised(std::move(d.p))};
}
Law tilt_of(const law::Uniform& d, double z) {
  if (static_cast<std::size_t>(d.max) > limits::listed_values) throw NoTilt("a uniform law is too wide to be listed");
  law::Table table{std::vector<double>(d.max + 1)};
  std::fill(table.p.begin() + d.min, table.p.end(), 1);
  return tilt_of(std::move(table), z);
}
Law tilt_of(const PhaseType& d, double z) { return d.tilted(z); }

Law tilt_of(law::Mixture d, double z) {
  for (std::size_t i = 0; i < d.of.size(); ++i) {
    d.weights[i] *= d.of[i].pgf(z);
    d.of[i] = tilted(d.of[i], z);
  }
  d.weights = normalised(std::move(d.weights));
  return d;
}

}  // namespace

Distribution tilted(const Distribution& law, double z) {
  if (z == 1) return law;
  finite_factor(law.pgf(z));
  return Distribution(std::visit([&](const auto& family) { return tilt_of(family, z); }, law.law()), law.shift());
}

double finite_factor(double factor) {
  constexpr double largest_factor = 1e280;  // leaves room for the sums and products that follow
  if (!(factor > 1 / largest_factor && factor < largest_factor)) throw NoTilt("a tilted law is out of range");
  return factor;
}

std::vector<double> normalised(std::vector<double> weights) {
  long double sum = 0;
  for (const double weight : weights) sum += weight;
  finite_factor(static_cast<double>(sum));
  for (double& weight : weights) weight = static_cast<double>(weight / sum);
  return weights;
}

}  // namespace slotq::sim
