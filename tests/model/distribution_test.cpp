#include "model/distribution.hpp"

#include <cmath>
#include <numbers>

#include "tests/support/close.hpp"

namespace slotq {
using testing::within;

TEST_CASE("each family's tail, moments and pgf are those of its pmf") {
  const std::vector<Distribution> laws{
      Distribution::constant(3),
      Distribution(law::Binomial{1, 0.3}),
      Distribution(law::Binomial{16, 0.04}, 1),
      Distribution(law::Poisson{2.5}, 2),
      Distribution(law::Geometric{1.5}, 1),
      Distribution(law::NegativeBinomial{0.7, 1.2}),
      Distribution(law::NegativeBinomial{5, 1.2}),
      Distribution(law::Uniform{2, 9}, 1),
      Distribution(law::Table{{0, 0.25, 0, 0.75, 0}}),
      Distribution(law::Mixture{{0.25, 0.75}, {Distribution::constant(1), Distribution(law::Poisson{1}, 1)}}, 1),
  };
  for (const Distribution& law : laws) {
    INFO("family ", law.law().index());
    const auto expect = [&](auto f) {
      double sum = 0;
      for (int n = 400; n >= 0; --n) sum += law.pmf(n) * f(n);
      return sum;
    };
    CHECK(expect([](int) { return 1.0; }) == within(1e-13, 1));
    for (const int level : {0, 3, 30})
      CHECK(law.tail(level) == within(1e-12, expect([&](int n) { return n > level ? 1.0 : 0.0; })));
    CHECK(law.factorial_moment(3) == within(1e-12, expect([](double n) { return n * (n - 1) * (n - 2); })));
    CHECK(law.variance() == within(1e-12, expect([&](double n) { return std::pow(n - law.mean(), 2); })));
    for (const double z : {0.4, 1.0, 1.001, 1.2}) {
      CHECK(law.pgf(z) == within(1e-12, expect([&](double n) { return std::pow(z, n); })));
      CHECK(law.pgf_derivative(z) == within(1e-12, expect([&](double n) { return n * std::pow(z, n - 1); })));
    }
    const std::int64_t quantile = law.upper_quantile(1e-20);
    CHECK(law.tail(quantile) <= 1e-20);
    CHECK(law.tail(quantile - 1) > 1e-20);
  }
}

TEST_CASE("the zeta law has its known moments and an uncut tail") {
  const Distribution zeta(law::Zeta{4});
  const double zeta2 = std::pow(std::numbers::pi, 2) / 6;
  const double zeta3 = 1.2020569031595943;
  const double zeta4 = std::pow(std::numbers::pi, 4) / 90;
  CHECK(zeta.mean() == within(1e-14, zeta3 / zeta4));
  CHECK(zeta.factorial_moment(2) == within(1e-14, (zeta2 - zeta3) / zeta4));
  CHECK(zeta.variance() == within(1e-13, zeta2 / zeta4 - std::pow(zeta3 / zeta4, 2)));
  CHECK(std::isinf(zeta.factorial_moment(3)));
  CHECK(zeta.tail(1'000'000'000'000) == within(1e-11, 1e-36 / 3 / zeta4));
  CHECK(Distribution(law::Zeta{1.01}).upper_quantile(1e-9) == std::int64_t{1} << 62);
}

TEST_CASE("a tiny mean keeps its digits") {
  CHECK(Distribution(law::Geometric{5e-17}).tail(0) == within(1e-13, 5e-17));
  CHECK(Distribution(law::Poisson{5e-17}).tail(0) == within(1e-13, 5e-17));
  CHECK(Distribution(law::NegativeBinomial{2, 5e-17}).pmf(1) == within(1e-13, 5e-17));
}

}  // namespace slotq
