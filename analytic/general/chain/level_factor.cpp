#include "analytic/general/chain/level_factor.hpp"

#include <algorithm>
#include <queue>
#include <utility>

#include "analytic/underflow.hpp"

namespace slotq::analytic::general {
namespace {

// One row during its elimination. It hands out its columns in rising order, also those that fill in meanwhile.
class WorkingRow {
 public:
  explicit WorkingRow(Index size) : values_(size) {}

  void add(double factor, const SparseRows& rows, int row) {
    for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const double term = factor * rows.values[k];
      if (term < least_weight) continue;
      if (values_[rows.columns[k]] == 0) columns_.push(rows.columns[k]);
      values_[rows.columns[k]] += term;
    }
  }
  [[nodiscard]] bool empty() const { return columns_.empty(); }
  std::pair<int, double> take_first() {
    const int column = columns_.top();
    columns_.pop();
    return {column, std::exchange(values_[column], 0)};
  }

 private:
  std::vector<double> values_;
  std::priority_queue<int, std::vector<int>, std::greater<>> columns_;
};

}  // namespace

LevelFactor::LevelFactor(CensoredLevel level, Budget& budget)
    : descent_(std::move(level.down)), exits_(std::move(level.exits)) {
  constexpr double price_of_a_term = 100;  // it passes through a heap
  const auto size = static_cast<int>(exits_.size());
  const double column_price = price_of_a_term + price::vector_term * static_cast<double>(descent_.rows());
  const double spent_before = budget.meter().spent();
  WorkingRow row(size);
  for (int state = 0; state < size; ++state) {
    double work = column_price;
    double onward = 0;
    row.add(1, level.within, state);
    while (!row.empty()) {
      const auto [column, value] = row.take_first();
      work += column_price;
      if (column < state) {
        lower_.add(column, value);
        row.add(value, upper_, column);
        descent_.col(state) += value * descent_.col(column);
        exits_(state) += value * exits_(column);
        work += 2 * price::sparse_term * (upper_.starts[column + 1] - upper_.starts[column]);
      } else if (column > state) {
        upper_.add(column, value);
        onward += value;
      }
    }
    double pivot = onward + descent_.col(state).sum() + exits_(state);
    if (pivot < least_weight) {
      traps_.push_back(state);
      lower_.columns.resize(lower_.starts.back());
      lower_.values.resize(lower_.starts.back());
      exits_(state) = 1;
      pivot = 1;
    }
    for (std::size_t k = upper_.starts.back(); k < upper_.values.size(); ++k) upper_.values[k] /= pivot;
    descent_.col(state) /= pivot;
    exits_(state) /= pivot;
    pivots_.push_back(pivot);
    lower_.end_row();
    upper_.end_row();
    budget.spend(work);
    if (const double spent = budget.meter().spent() - spent_before; budget.is_noticeable(spent))
      budget.expect(size, spent / (state + 1) * (size - state - 1));
    if (terms() > largest_array) throw TooLarge(size, HUGE_VAL);
  }
  for (int state = size; state-- > 0;) {
    throw_if_stopped();
    for (int k = upper_.starts[state]; k < upper_.starts[state + 1]; ++k) {
      descent_.col(state) += upper_.values[k] * descent_.col(upper_.columns[k]);
      exits_(state) += upper_.values[k] * exits_(upper_.columns[k]);
    }
  }
  // Products of such entries would be subnormal, and very slow.
  descent_ = (descent_.array() < least_weight).select(0, descent_);
}

LevelFactor::LevelFactor(Index entrances_below, Index states)
    : descent_(Mat::Zero(entrances_below, states)), exits_(Row::Ones(states)) {}

void LevelFactor::make_descent_certain() {
  for (Index state = 0; state < exits_.size(); ++state) {
    const double total = descent_.col(state).sum();
    if (total == 0) continue;
    descent_.col(state) /= total;
    exits_(state) = 0;
  }
}

void LevelFactor::count_visits(double* weights) const {
  const auto size = static_cast<int>(pivots_.size());
  const auto pass_on = [&](const SparseRows& rows, int state) {
    if (weights[state] == 0) return;
    for (int k = rows.starts[state]; k < rows.starts[state + 1]; ++k)
      weights[rows.columns[k]] += weights[state] * rows.values[k];
  };
  for (int state = 0; state < size; ++state) pass_on(upper_, state);
  for (int state = size; state-- > 0;) {
    weights[state] /= pivots_[state];
    pass_on(lower_, state);
  }
}

}  // namespace slotq::analytic::general
