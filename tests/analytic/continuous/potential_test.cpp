#include <Eigen/LU>
#include <cmath>

#include "analytic/continuous/embedded/transient_queue.hpp"
#include "tests/analytic/continuous/models.hpp"

namespace slotq::testing::continuous {
namespace {

using Square = Eigen::Matrix2d;
using Pair = Eigen::Vector2d;

// Rusek and Papir's Theorem 1, with the corrections of docs/reference/errata.md, for arrivals at rate 1 and two
// exponential states with means 0.5 and 1.5. The names are the paper's.
class Theorem {
 public:
  Theorem(int capacity, double s) : b_(capacity), s_(s), potential_{Square::Zero(), a(0).inverse()} {
    for (int k = 1; k <= b_; ++k) {
      Square rest = potential_[k];
      for (int i = 0; i <= k; ++i) rest -= a(i + 1) * potential_[k - i];
      potential_.emplace_back(potential_[1] * rest);
    }
  }

  [[nodiscard]] Pair phi(int n, int l) const {
    const double q = 1 / (s_ + 1);
    const Square m_b = homogeneous(b_) - q * homogeneous(b_ - 1);
    const Pair l_b = q * particular(b_ - 1, l) - particular(b_, l) + Pair::Constant(l == 0 ? q : 0);
    return homogeneous(b_ - n) * m_b.inverse() * l_b + particular(b_ - n, l);
  }

 private:
  [[nodiscard]] Pair d(int k) const { return (mu_.array() + 1 + s_).pow(-k - 1.0); }
  [[nodiscard]] Pair d_from(int k) const { return d(k).array() * (mu_.array() + 1 + s_) / (mu_.array() + s_); }
  [[nodiscard]] Square a(int k) const { return mu_.cwiseProduct(d(k)).asDiagonal() * t_; }
  [[nodiscard]] Square a_from(int k) const { return mu_.cwiseProduct(d_from(k)).asDiagonal() * t_; }
  [[nodiscard]] Pair r(int k, int l) const { return l < k ? Pair(0, 0) : l < b_ ? d(l - k) : d_from(b_ - k); }

  [[nodiscard]] Square homogeneous(int n) const {
    Square sum = potential_[n + 1] * a(0);
    for (int k = 0; k <= n; ++k) sum += potential_[n - k] * (a(k + 1) - a_from(k + 1) * a_from(0).inverse());
    return sum;
  }

  [[nodiscard]] Pair particular(int n, int l) const {
    Pair sum(0, 0);
    for (int k = 0; k <= n; ++k)
      sum += potential_[n - k] * (a_from(k + 1) * a_from(0).inverse() * r(b_, l) - r(b_ - k, l));
    return sum;
  }

  int b_;
  double s_;
  Pair mu_{2, 1 / 1.5};
  Square t_{{0.9, 0.1}, {0.2, 0.8}};
  std::vector<Square> potential_;
};

double gap_to_theorem(int capacity, double s) {
  const Model model = model_of(poisson(1), two_states("[[0.9, 0.1], [0.2, 0.8]]", exponential(0.5), exponential(1.5)));
  const Theorem theorem(capacity, s);
  analytic::WorkMeter meter(1e10);
  double gap = 0;
  for (int n = 0; n <= capacity; ++n) {
    for (int state = 0; state < 2; ++state) {
      namespace exact = analytic::continuous;
      const exact::TransientQueue queue{exact::UniformizedInput(exact::input_of(*model.continuous())),
                                        model.continuous()->service, capacity, n, state};
      const Eigen::VectorXcd phi = exact::TransientContent(queue, meter).transform(s, meter);
      for (int l = 0; l <= capacity; ++l) gap = std::max(gap, s * std::abs(phi(l) - theorem.phi(n, l)(state)));
    }
  }
  return gap;
}

}  // namespace

TEST_CASE("the corrected Theorem 1 gives the same transform at small b, and loses all accuracy at larger ones") {
  CHECK(Theorem(3, 1).phi(1, 1)(0) == within(1e-7, 0.42026900));
  for (const int b : {1, 2, 3, 5})
    for (const double s : {0.1, 1.0, 3.0}) CHECK(gap_to_theorem(b, s) < 1e-10);
  CHECK(gap_to_theorem(20, 9.2) > 0.1);
}

}  // namespace slotq::testing::continuous
