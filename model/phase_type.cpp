#include "model/phase_type.hpp"

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>

namespace slotq {
namespace {

// The phases that a start by beta can lead to.
std::vector<std::size_t> reachable_phases(const std::vector<double>& beta, const Matrix& s) {
  std::vector<std::size_t> phases;
  std::vector<bool> seen(beta.size());
  const auto visit = [&](const std::vector<double>& chances) {
    for (std::size_t to = 0; to < chances.size(); ++to) {
      if (chances[to] == 0 || seen[to]) continue;
      seen[to] = true;
      phases.push_back(to);
    }
  };
  visit(beta);
  for (std::size_t done = 0; done < phases.size(); ++done) visit(s[phases[done]]);
  std::sort(phases.begin(), phases.end());
  return phases;
}

// By Gelfand's formula, on powers that are rescaled at each squaring.
double spectral_radius(Eigen::MatrixXd power) {
  constexpr int squarings = 60;
  double log_radius = 0;
  for (int j = 0; j < squarings; ++j) {
    const double largest = power.maxCoeff();
    if (largest == 0) return 0;
    log_radius += std::ldexp(std::log(largest), -j);
    power /= largest;
    power = power * power;
  }
  return std::exp(log_radius);
}

}  // namespace

struct PhaseType::Tables {
  // beta S^steps, from the squarings. Nothing is subtracted, so small entries keep their digits.
  [[nodiscard]] Eigen::RowVectorXd after(std::int64_t steps) const {
    Eigen::RowVectorXd row = start;
    for (std::size_t j = 0; steps > 0; ++j, steps /= 2) {
      if (j == squarings.size()) return 0 * row;
      if (steps % 2 == 1) row = row * squarings[j];
    }
    return row;
  }

  // (I - z S)^-1 v. The diagonal is summed from what leaves a phase, which does not cancel when that is little.
  [[nodiscard]] Eigen::VectorXd resolvent(double z, const Eigen::VectorXd& v) const {
    Eigen::MatrixXd left = -z * squarings.front();
    for (Eigen::Index i = 0; i < left.rows(); ++i) {
      left(i, i) = 0;
      left(i, i) = (1 - z) + z * exits(i) - left.row(i).sum();
    }
    return left.partialPivLu().solve(v);
  }

  std::vector<double> beta;
  Matrix s;
  std::vector<double> exit;
  Eigen::RowVectorXd start;
  Eigen::VectorXd exits;
  std::vector<Eigen::MatrixXd> squarings;  // S^(2^j), until they underflow
  double radius = 0;
};

PhaseType::PhaseType(const std::vector<double>& beta, const Matrix& s, const std::vector<double>& exit) {
  constexpr std::size_t most_squarings = 63;  // as many as a value has bits
  const std::vector<std::size_t> phases = reachable_phases(beta, s);
  const auto size = static_cast<Eigen::Index>(phases.size());
  Tables tables;
  Eigen::MatrixXd power(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    tables.beta.push_back(beta[phases[i]]);
    tables.exit.push_back(exit[phases[i]]);
    std::vector<double>& row = tables.s.emplace_back();
    for (const std::size_t to : phases) row.push_back(s[phases[i]][to]);
    power.row(i) = Eigen::RowVectorXd::Map(row.data(), size);
  }
  tables.start = Eigen::RowVectorXd::Map(tables.beta.data(), size);
  tables.exits = Eigen::VectorXd::Map(tables.exit.data(), size);
  tables.radius = 1 / spectral_radius(power);
  do {
    tables.squarings.push_back(power);
    power = power * power;
  } while (power.maxCoeff() > 0 && tables.squarings.size() < most_squarings);
  tables_ = std::make_shared<const Tables>(std::move(tables));
}

const std::vector<double>& PhaseType::beta() const { return tables_->beta; }
const Matrix& PhaseType::s() const { return tables_->s; }
const std::vector<double>& PhaseType::exit() const { return tables_->exit; }
double PhaseType::radius() const { return tables_->radius; }

double PhaseType::pmf(std::int64_t n) const { return n < 1 ? 0 : tables_->after(n - 1).dot(tables_->exits); }
double PhaseType::tail(std::int64_t n) const { return n < 1 ? 1 : std::min(1.0, tables_->after(n).sum()); }

// k! beta S^(k-1) (I - S)^-k 1.
double PhaseType::factorial_moment(int k) const {
  Eigen::VectorXd column = Eigen::VectorXd::Ones(tables_->exits.size());
  for (int i = 1; i <= k; ++i) column = i * tables_->resolvent(1, column);
  return tables_->after(k - 1).dot(column);
}

double PhaseType::pgf(double z) const {
  return z < radius() ? z * tables_->start.dot(tables_->resolvent(z, tables_->exits)) : INFINITY;
}

double PhaseType::pgf_derivative(double z) const {
  return z < radius() ? tables_->start.dot(tables_->resolvent(z, tables_->resolvent(z, tables_->exits))) : INFINITY;
}

// Doob's transform, with h the pgf of the remaining steps from each phase.
PhaseType PhaseType::tilted(double z) const {
  const Eigen::VectorXd h = z * tables_->resolvent(z, tables_->exits);
  std::vector<double> starts = beta();
  Matrix steps = s();
  std::vector<double> ends = exit();
  for (Eigen::Index i = 0; i < h.size(); ++i) {
    starts[i] *= h(i) / tables_->start.dot(h);
    ends[i] *= z / h(i);
    for (Eigen::Index j = 0; j < h.size(); ++j) steps[i][j] *= z * h(j) / h(i);
  }
  return {starts, steps, ends};
}

}  // namespace slotq
