#include "model/parts/line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/read/distribution.hpp"
#include "model/stop.hpp"

namespace slotq {
namespace {

// A number, or an expression over the params and the states i and j, which count from 1.
class StateFormula {
 public:
  explicit StateFormula(Field field) : field_(std::move(field)), values_(field_.context().params) {
    if (field_.document().kind == Document::Kind::number) return;
    if (field_.document().kind != Document::Kind::string)
      field_.refuse("with \"states\" it must be an expression in i and j, such as \"q^abs(i-j)\".");
    try {
      expression_.emplace(field_.text(), field_.context().definitions);
    } catch (const InputError& error) {
      field_.refuse(fmt::format("it {}.", error.what()));
    }
    for (const std::string& name : expression_->names())
      if ((name == "i" || name == "j") && values_.contains(name))
        field_.refuse(fmt::format("here {0} is a state of the line. Give the param {0} another name.", name));
  }

  // A value from 0 to `most`; one that misses by rounding is moved in.
  double operator()(std::size_t from, std::size_t to, double most) {
    throw_if_stopped();
    values_["i"] = static_cast<double>(from + 1);
    values_["j"] = static_cast<double>(to + 1);
    double value = field_.document().number;
    try {
      if (expression_) value = (*expression_)(values_);
    } catch (const InputError& error) {
      field_.refuse(fmt::format("at i = {}, j = {} it {}.", from + 1, to + 1, error.what()));
    }
    if (value < -rounding_slack || value > most + rounding_slack)
      field_.refuse(fmt::format("at i = {}, j = {} that is {:.12g}. It must {}.", from + 1, to + 1, value,
                                std::isinf(most) ? "be 0 or more" : "lie between 0 and 1"));
    return std::clamp(value, 0.0, most);
  }

 private:
  Field field_;
  Params values_;
  std::optional<Expression> expression_;
};

enum class RowRule : std::uint8_t { as_written, normalise, fill_diagonal };

void complete_row(const Field& field, RowRule rule, std::size_t from, std::vector<double>& row) {
  const auto sum = static_cast<double>(std::accumulate(row.begin(), row.end(), 0.0L));
  if (rule == RowRule::fill_diagonal) {
    if (sum > 1 + 1e-9)
      field.refuse(
          fmt::format("row {} sums to {:.12g} without its diagonal. Make the entries smaller.", from + 1, sum));
    row[from] = sum > 1 - 1e-15 ? 0 : 1 - sum;
    field.normalise(row);
  } else if (rule == RowRule::normalise) {
    if (sum == 0 || std::isinf(sum))
      field.refuse(fmt::format("row {} sums to {}, so it cannot be normalised. Correct the entries.", from + 1, sum));
    for (double& entry : row) entry /= sum;
  } else {
    if (std::abs(sum - 1) > 2e-3)
      field.refuse(fmt::format(
          R"(row {} sums to {:.12g}, not to 1. Add "rows": "normalise" or "rows": "fill_diagonal".)", from + 1, sum));
    field.normalise(row);
  }
}

Matrix transitions_by_formula(const Field& line, std::size_t states) {
  RowRule rule = RowRule::as_written;
  if (const std::optional<Field> rows = line.find("rows"))
    rule = rows->choice({"fill_diagonal", "normalise", "normalize"}) == 0 ? RowRule::fill_diagonal : RowRule::normalise;
  const Field field = line["transitions"];
  StateFormula entry(field);
  Matrix matrix(states, std::vector<double>(states));
  for (std::size_t from = 0; from < states; ++from) {
    for (std::size_t to = 0; to < states; ++to)
      if (to != from || rule != RowRule::fill_diagonal) matrix[from][to] = entry(from, to, HUGE_VAL);
    complete_row(field, rule, from, matrix[from]);
  }
  field.require_one_closed_class(matrix);
  return matrix;
}

std::vector<double> listed_access(const Field& field, std::size_t states) {
  if (!field.is_array() || field.items().size() != states)
    field.refuse(fmt::format("the line has {} states. List one probability for each.", states));
  std::vector<double> access;
  for (const Field& state : field.items()) access.push_back(state.probability());
  return access;
}

Line line_by_formula(const Field& field) {
  const auto states = static_cast<std::size_t>(field["states"].integer(1, limits::matrix_order));
  Line line{.access = {}, .transitions = transitions_by_formula(field, states)};
  if (field["access"].is_array()) {
    line.access = listed_access(field["access"], states);
  } else {
    StateFormula access(field["access"]);
    for (std::size_t state = 0; state < states; ++state) line.access.push_back(access(state, state, 1));
  }
  return line;
}

Line line_of_access(const Field& field) {
  const std::optional<Field> transitions = field.find("transitions");
  if (field.find("states") || field.find("rows") ||
      (transitions && transitions->document().kind == Document::Kind::string))
    return line_by_formula(field);

  const Field access = field["access"];
  if (!transitions && !(access.is_array() && access.items().size() > 1))
    return {.access = {(access.is_array() ? access.items().front() : access).probability()}};

  Matrix matrix = field["transitions"].transition_matrix();
  return {.access = listed_access(access, matrix.size()), .transitions = matrix};
}

// Work that is never above 1 is an access.
Line line_of_work(const Field& field) {
  const Field work = field["work"];
  Line line{.access = {}};
  if (field.find("states")) {
    line.transitions = transitions_by_formula(field, field["states"].integer(1, limits::matrix_order));
  } else if (field.find("transitions") || field.find("rows") || (work.is_array() && work.items().size() > 1)) {
    line.transitions = field["transitions"].transition_matrix();
  }
  const std::size_t states = line.transitions.size();
  line.work = work.is_array() || states > 1 ? read_distributions(work, states) : std::vector{read_distribution(work)};
  for (const Distribution& units : line.work) {
    if (std::isinf(units.mean())) work.refuse("its mean is infinite. A zeta law needs s above 2.");
    line.access.push_back(units.tail(0));
  }
  if (std::all_of(line.work.begin(), line.work.end(),
                  [](const Distribution& units) { return units.max().value_or(2) <= 1; }))
    line.work.clear();
  return line;
}

}  // namespace

const PartDescription line_description{
    .place = "line",
    .type = "",
    .keys = {"access", "work", "transitions", "states", "rows"},
    .features = {markov_line, bernoulli_line, work_line},
    .example = R"({"access": [1, 0.5], "transitions": [[0.9, 0.1], [0.4, 0.6]]})",
    .more_examples = {R"({"access": 0.9})", R"({"work": {"type": "uniform", "min": 0, "max": 3}})"},
};

Distribution Line::units(std::size_t state) const {
  return work.empty() ? Distribution(law::Binomial{1, access[state]}) : work[state];
}

bool Line::always_accessible() const {
  return work.empty() && std::all_of(access.begin(), access.end(), [](double p) { return p == 1; });
}

double Line::mean_access() const {
  if (always_accessible()) return 1;
  if (!work.empty()) {
    const std::vector<double> stationary = stationary_vector(transitions);
    double sum = 0;
    for (std::size_t i = 0; i < states(); ++i) sum += share_of_mean(stationary[i], work[i].mean());
    return sum;
  }
  return std::inner_product(access.begin(), access.end(), stationary_vector(transitions).begin(), 0.0);
}

// A line whose states all have one access is a Bernoulli line, however it moves.
Features Line::features() const {
  if (always_accessible()) return {};
  if (!work.empty()) return states() > 1 ? Features{work_line, markov_line} : Features{work_line};
  const bool states_are_alike =
      std::all_of(access.begin(), access.end(), [&](double p) { return p == access.front(); });
  return {states_are_alike ? bernoulli_line : markov_line};
}

std::vector<Period> Line::periods() const {
  const Features own = features();
  if (std::find(own.begin(), own.end(), markov_line) == own.end()) return {};
  return {{period_of(transitions), path}};
}

Line read_line(const Field& field) {
  line_description.check_keys(field);
  if (field.find("access") && field.find("work"))
    field.refuse(R"("work" stands in place of "access". Give one of the two.)");
  Line line = field.find("work") ? line_of_work(field) : line_of_access(field);
  line.path = field.path();
  return line;
}

}  // namespace slotq
