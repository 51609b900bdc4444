#include "sim/parts/line_jumps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sim/random/alias_table.hpp"

namespace slotq::sim {
namespace {

// It is scaled to sum to 1, since each squaring would double a rounding error in that sum.
std::vector<double> law_after(const std::vector<double>& law, const Matrix& transitions) {
  std::vector<double> next(law.size());
  for (std::size_t from = 0; from < law.size(); ++from) {
    if (law[from] == 0) continue;
    for (std::size_t to = 0; to < law.size(); ++to) next[to] += law[from] * transitions[from][to];
  }
  const double sum = std::accumulate(next.begin(), next.end(), 0.0);
  for (double& probability : next) probability /= sum;
  return next;
}

// Entry by entry and relative to each, so that a rare transition, whose chance still doubles, is not overlooked.
bool are_equal_to_rounding(const Matrix& first, const Matrix& second) {
  constexpr double rounding = 1e-14;
  for (std::size_t from = 0; from < first.size(); ++from)
    for (std::size_t to = 0; to < first.size(); ++to)
      if (std::abs(first[from][to] - second[from][to]) > rounding * first[from][to]) return false;
  return true;
}

}  // namespace

LineJumps::LineJumps(const Matrix& transitions, std::int64_t longest) : powers_{transitions} {
  for (std::int64_t left = longest / 2; left > 0; left /= 2) {
    Matrix square;
    for (const std::vector<double>& row : powers_.back()) square.push_back(law_after(row, powers_.back()));
    if (are_equal_to_rounding(square, powers_.back())) return;
    powers_.push_back(std::move(square));
  }
}

std::size_t LineJumps::state_after(std::size_t state, std::int64_t slots, Pcg& random) const {
  std::vector<double> law(powers_.front().size());
  law[state] = 1;
  for (std::size_t bit = 0; slots > 0; ++bit, slots /= 2)
    if (slots % 2 == 1) law = law_after(law, powers_[std::min(bit, powers_.size() - 1)]);
  return FineChoice(law)(random);
}

}  // namespace slotq::sim
