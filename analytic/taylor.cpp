#include "analytic/taylor.hpp"

#include <cmath>
#include <limits>

namespace slotq::analytic {
namespace {

long double moment_product(long double a, long double b) { return a == 0 || b == 0 ? 0 : a * b; }

}  // namespace

Taylor Taylor::of(const Distribution& law) {
  const long double mean = law.mean();
  // A large mean would round the variance out of the second factorial moment.
  const long double second = mean > 2 ? law.variance() + mean * (mean - 1) : law.factorial_moment(2);
  return {{1, mean, second / 2, law.factorial_moment(3) / 6.0L}};
}

double Taylor::variance() const {
  if (std::isinf(c[1]) || std::isinf(c[2])) return std::numeric_limits<double>::infinity();
  const long double first = c[1] / c[0];
  const long double spread = 2 * c[2] / c[0] - first * (first - 1);
  constexpr int rounding_steps = 16;  // a variance within so many roundings of the squared mean is that of a constant
  const long double rounding = rounding_steps * std::numeric_limits<long double>::epsilon() * first * first;
  return spread > rounding ? static_cast<double>(spread) : 0;
}

Taylor operator+(const Taylor& f, const Taylor& g) {
  Taylor sum;
  for (std::size_t k = 0; k < Taylor::terms; ++k) sum.c[k] = f.c[k] + g.c[k];
  return sum;
}

Taylor operator*(long double factor, const Taylor& f) {
  Taylor scaled;
  for (std::size_t k = 0; k < Taylor::terms; ++k) scaled.c[k] = moment_product(factor, f.c[k]);
  return scaled;
}

Taylor operator*(const Taylor& f, const Taylor& g) {
  Taylor product;
  for (std::size_t k = 0; k < Taylor::terms; ++k)
    for (std::size_t i = 0; i <= k; ++i) product.c[k] += moment_product(f.c[i], g.c[k - i]);
  return product;
}

Taylor compose(const Taylor& f, const Taylor& g) {
  Taylor sum;
  for (std::size_t k = Taylor::terms; k-- > 0;) sum = Taylor::constant(f.c[k]) + g.less_mass() * sum;
  return sum;
}

Taylor divided_difference(const Taylor& f, const Taylor& g, const Taylor& h) {
  const Taylor x = g.less_mass();
  const Taylor y = h.less_mass();
  return Taylor::constant(f.c[1]) + f.c[2] * (x + y) + f.c[3] * (x * x + x * y + y * y);
}

Taylor geometric_sum(const Taylor& f, long double deficit) {
  return (1 / deficit) * compose(Taylor{{1, 1, 1, 1}}, (1 / deficit) * f);
}

Taylor divide_by_linear(const Taylor& f, long double gap) {
  Taylor quotient;
  long double previous = 0;
  for (std::size_t k = 0; k < Taylor::terms; ++k) {
    quotient.c[k] = std::isinf(previous) ? previous : (f.c[k] - previous) / gap;
    previous = quotient.c[k];
  }
  return quotient;
}

}  // namespace slotq::analytic
