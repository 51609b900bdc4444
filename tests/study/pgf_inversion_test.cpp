#include "app/study/pgf_inversion.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace slotq::study {

TEST_CASE("the errors of an inversion hold past a faint branch point") {
  // The tail's generating function is (1 - z)^p, whose coefficients fall as n^-(p + 1). Each list ends near
  // 1e-12, as an exact one does by default.
  for (const auto& row : {std::pair(2.5, 2600U), {3.5, 600U}, {5.5, 150U}}) {
    const double p = row.first;
    const auto pgf = [&](std::complex<double> z) { return formula::Number(1.0 - std::pow(1.0 - z, p + 1), 0); };
    const InvertedTail inverted = invert_pgf(pgf, row.second);
    double coefficient = 1;
    int misses = 0;
    for (std::size_t n = 0; n < inverted.tail.size(); ++n) {
      if (!(std::abs(inverted.tail[n] - coefficient) <= inverted.error[n] && inverted.error[n] < 1e-10)) ++misses;
      coefficient *= (static_cast<double>(n) - p) / static_cast<double>(n + 1);
    }
    INFO(p);
    CHECK(misses == 0);
  }
}

}  // namespace slotq::study
