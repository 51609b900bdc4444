#include "analytic/quadrature.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>

namespace slotq::analytic {

std::vector<QuadratureNode> gauss_rule(std::size_t degree) {
  const int order = 2 * static_cast<int>(degree / 4 + 1);
  std::vector<QuadratureNode> nodes;
  for (const double root : boost::math::legendre_p_zeros<double>(order)) {
    const double slope = boost::math::legendre_p_prime(order, root);
    const double weight = 1 / ((1 - root * root) * slope * slope);
    nodes.push_back({(1 - root) / 2, weight});
    nodes.push_back({(1 + root) / 2, weight});
  }
  return nodes;
}

// Composite Gauss-Legendre quadrature on a graded mesh: the panels halve towards 0 until the function is nearly flat on
// what remains.
double integrate_from_peak(const std::function<double(double)>& f) {
  using Rule = boost::math::quadrature::gauss<double, 15>;
  constexpr double narrowest_panel = 1e-15;  // the callers add the argument to numbers near 1, which resolve no less
  constexpr double flat_change = 0.25;       // a function that changes by less than this share needs just one panel
  const double peak = f(0);
  double sum = 0;
  double width = 1;
  while (width > narrowest_panel && std::abs(f(width) / peak - 1) > flat_change) {
    sum += Rule::integrate(f, width / 2, width);
    width /= 2;
  }
  return sum + Rule::integrate(f, 0.0, width);
}

}  // namespace slotq::analytic
