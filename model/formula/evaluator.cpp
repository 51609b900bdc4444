#include "model/formula/evaluator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/container/small_vector.hpp>
#include <numbers>
#include <utility>

#include "model/error.hpp"
#include "model/formula/functions.hpp"
#include "model/formula/names.hpp"
#include "model/formula/root.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"
#include "model/stop.hpp"

namespace slotq::formula {
namespace {

// Each factor that cancels in a quotient costs a series one term. These many are tried in turn, the cheapest first.
constexpr std::array<std::size_t, 4> spare_terms{0, 2, 6, 14};
// A bound of a sum that misses a whole number by less is that number, as 0.3/0.1 is 3.
constexpr double whole_slack = 1e-9;
constexpr std::size_t steps_between_stops = 1 << 14;

// The condition's truth, or nothing if it has none.
std::optional<bool> truth_of(const Number& condition) {
  const Number holds = apply(Operator::unequal, condition, 0);
  return is_undefined(holds) ? std::nullopt : std::optional(holds.real() != 0);
}

}  // namespace

std::optional<double> param_or_constant(const Params& params, const std::string& name) {
  if (const auto found = find_name(params, name); found != params.end()) return found->second;
  if (name == "e") return std::numbers::e;
  return plain_spelling(name) == "pi" ? std::optional(std::numbers::pi) : std::nullopt;
}

std::string no_such_function(const std::string& name) {
  return fmt::format(
      "calls \"{}\", which is not a function. {}There are exp, log, sqrt, min, max and the like, and the helpers under "
      "\"define\"; for a product write *",
      name, did_you_mean(name, function_names()));
}

Bindings bound_to_params(const Program& program, const Params& params) {
  if (!program.calls.empty()) throw InputError(no_such_function(program.calls.front().name));
  Bindings bindings;
  for (const std::string& name : program.names) {
    const std::optional<double> value = param_or_constant(params, name);
    if (!value) {
      std::vector<std::string> known;
      for (const auto& entry : params) known.push_back(entry.first);
      throw InputError(fmt::format("uses \"{}\", which is not a param. {}Define it under \"params\"", name,
                                   did_you_mean(name, known)));
    }
    bindings.names.push_back(rounded(*value));
  }
  return bindings;
}

Evaluator::Evaluator(const Program& program, Bindings bindings)
    : program_(&program), bindings_(std::move(bindings)), constants_(program.constants) {}

Number Evaluator::operator()(Arguments variables) {
  variables_ = variables;
  return constant(program_->root);
}

Number Evaluator::constant(const Term& term) {
  steps_ = 0;
  level_ = 0;
  series_terms_ = 1;
  overflowed_ = false;
  first_undefined_.clear();
  return evaluate(term, nullptr);
}

void Evaluator::require_finite(const Number& result) const {
  if (is_finite(result)) return;
  if (overflowed_) throw InputError("overflows: a value in it is above 1.8e308. Write it in another way");
  if (!is_undefined(result)) throw InputError("is infinite (a division by zero, or an overflow). Correct the formula");
  throw InputError(fmt::format("is not a number, since {} has no value. Correct the formula",
                               first_undefined_.empty() ? "a part of it" : first_undefined_));
}

void Evaluator::spend(std::size_t steps) {
  if ((steps_ + steps) / steps_between_stops != steps_ / steps_between_stops) throw_if_stopped();
  steps_ += steps;
  if (steps_ > limits::formula_steps)
    throw InputError(
        fmt::format("takes more than {} operations, which is the limit. Shorten its sums", limits::formula_steps));
}

Number Evaluator::evaluate(const Term& term, const Frame* frame) {
  spend(1);
  if (!term.constant) return compute(term, frame);
  std::optional<Constant>& kept = constants_[*term.constant];
  if (!kept) {
    const bool overflowed_before = std::exchange(overflowed_, false);
    Number value = compute(term, frame);
    kept = {std::move(value), std::exchange(overflowed_, overflowed_before)};
  }
  overflowed_ |= kept->overflowed;
  return kept->value;
}

Number Evaluator::compute(const Term& term, const Frame* frame) {
  switch (term.kind) {
    case Term::Kind::number:
      return rounded(term.value);
    case Term::Kind::name:
      return bindings_.names[term.index];
    case Term::Kind::variable:
      return variables_[term.index];
    case Term::Kind::local:
      for (std::size_t hop = 0; hop < term.hops; ++hop) frame = frame->outer;
      return frame->values[term.index];
    case Term::Kind::negation:
      return -evaluate(term.operands[0], frame);
    case Term::Kind::chain:
      return chain(term, frame);
    case Term::Kind::comparison:
      return comparison(term, frame);
    case Term::Kind::choice: {
      const std::optional<bool> holds = truth_of(evaluate(term.operands[0], frame));
      return holds ? evaluate(term.operands[*holds ? 1 : 2], frame) : undefined();
    }
    case Term::Kind::call:
    case Term::Kind::helper:
    case Term::Kind::unary_function:
    case Term::Kind::binary_function:
      return call(term, frame);
    default:
      return bind_variable(term, frame);
  }
}

// && and || leave out an operand that cannot change the result, so that one condition may guard another.
Number Evaluator::chain(const Term& term, const Frame* frame) {
  Number result = evaluate(term.operands.front(), frame);
  for (const Term& operand : std::span(term.operands).subspan(1)) {
    const bool settling_truth = operand.joiner == Operator::logical_or;
    if (is_logical(operand.joiner) && truth_of(result) == settling_truth) return settling_truth ? 1 : 0;
    result = operate(operand.joiner, result, evaluate(operand, frame));
  }
  return result;
}

Number Evaluator::comparison(const Term& term, const Frame* frame) {
  Number left = evaluate(term.operands.front(), frame);
  for (const Term& operand : std::span(term.operands).subspan(1)) {
    Number right = evaluate(operand, frame);
    if (Number holds = apply(operand.joiner, left, right); holds.real() != 1) return holds;
    left = std::move(right);
  }
  return 1;
}

Number Evaluator::operate(Operator op, const Number& a, const Number& b) {
  Number result = apply(op, a, b);
  const bool is_real_power = op == Operator::raise && a.is_real() && b.is_real();
  if (is_real_power && program_->domain == Expression::Domain::real) result.value = real_power(a.real(), b.real());
  if (op == Operator::divide && is_negligible(b)) divided_by_zero_ = true;
  if (op == Operator::raise && b.is_real() && b.real() < 0 && is_negligible(a)) divided_by_zero_ = true;
  if (result.is_scalar() && is_finite(result)) return result;
  constexpr std::array signs{"||", "&&", "|",  "&", "==", "!=", "<", "<=", ">",
                             ">=", "<<", ">>", "+", "-",  "*",  "/", "^"};
  return checked(std::move(result), signs[static_cast<std::size_t>(op)], std::array{a, b});
}

// Notes what went wrong in an operation, and counts the work on a series.
Number Evaluator::checked(Number result, std::string_view operation, Arguments operands) {
  spend(scalars_in(result) * scalars_in(result));
  if (program_->domain == Expression::Domain::real && centre(result).value.imag() != 0) result = undefined();
  if (is_finite(result) || std::any_of(operands.begin(), operands.end(), is_undefined)) return result;
  if (!is_undefined(result)) {
    const auto is_ordinary = [](const Number& x) { return is_finite(x) && !is_negligible(x); };
    overflowed_ |= std::all_of(operands.begin(), operands.end(), is_ordinary);
  } else if (first_undefined_.empty()) {
    std::vector<std::string> values;
    for (const Number& operand : operands) values.push_back(fmt::format("{:g}", centre(operand).real()));
    first_undefined_ = name_length(operation, {}) > 0 ? fmt::format("{}({})", operation, comma_list(values))
                                                      : fmt::format("{} {} {}", values[0], operation, values[1]);
  }
  return result;
}

Number Evaluator::call(const Term& term, const Frame* frame) {
  boost::container::small_vector<Number, 2> values;
  for (const Term& operand : term.operands) values.push_back(evaluate(operand, frame));
  const Arguments arguments(values.data(), values.size());
  if (term.kind == Term::Kind::helper) return call_helper(program_->helpers[term.index], arguments);
  if (term.kind == Term::Kind::call) return checked(bindings_.calls[term.index](arguments), term.name, arguments);
  // In the complex domain a function takes its complex form also at a real point.
  const bool is_complex =
      program_->domain == Expression::Domain::complex &&
      std::all_of(arguments.begin(), arguments.end(), [](const Number& x) { return x.is_scalar(); });
  Number result = arguments.front();
  if (term.kind == Term::Kind::unary_function) {
    spend(scalars_in(result) * scalars_in(result) * result.terms.size());
    const UnaryFunction& function = unary_functions()[term.index];
    result = function(result);
    if (is_complex && function.complex != nullptr) result.value = function.complex(arguments[0].value);
  } else if (is_complex && term.name == "pow") {
    result = power(arguments[0], arguments[1]);
    if (arguments[0].value != 0.0 && !is_undefined(result))
      result.value = std::pow(arguments[0].value, arguments[1].value);
  } else {
    for (const Number& next : arguments.subspan(1)) result = binary_functions()[term.index](result, next);
  }
  return checked(std::move(result), term.name, arguments);
}

// Where a helper divides by zero, its value is its limit: in one argument if that will do, and else in all.
Number Evaluator::call_helper(const Term& body, Arguments arguments) {
  const bool divided_before = std::exchange(divided_by_zero_, false);
  const Frame frame{arguments, nullptr};
  Number result = evaluate(body, &frame);
  const std::size_t count = arguments.size();
  const std::size_t attempts = count > 1 ? count + 1 : count;
  for (std::size_t i = 0; i < attempts && divided_by_zero_; ++i) {
    Number found = i < count ? limit(body, arguments, i, i) : limit(body, arguments, 0, count - 1);
    divided_by_zero_ = !is_finite(found);
    if (divided_by_zero_) continue;
    result = std::move(found);
    first_undefined_.clear();
  }
  divided_by_zero_ |= divided_before;
  return result;
}

// The limit in the arguments from `first` to `last`, one after the other.
Number Evaluator::limit(const Term& body, Arguments arguments, std::size_t first, std::size_t last) {
  std::vector<Number> moved(arguments.begin(), arguments.end());
  const auto near = [&](const Number& argument) {
    moved[first] = argument;
    if (first < last) return limit(body, moved, first + 1, last);
    divided_by_zero_ = false;
    const Frame frame{moved, nullptr};
    const Number value = evaluate(body, &frame);
    return divided_by_zero_ ? undefined() : value;
  };
  return taylor_coefficient(near, arguments[first], 0);
}

Number Evaluator::taylor_coefficient(const Body& body, const Number& point, std::size_t order) {
  const std::size_t outer_terms = series_terms_;
  Number result = undefined();
  ++level_;
  for (const std::size_t spare : spare_terms) {
    // A series of a single term could not show that it varies.
    const std::size_t terms = std::max<std::size_t>(order, 1) + 1 + spare;
    series_terms_ = outer_terms * terms;
    if (series_terms_ > limits::series_terms || is_finite(result)) break;
    result = coefficient(body(stepped(point, level_, terms)), level_, order);
  }
  --level_;
  series_terms_ = outer_terms;
  return result;
}

Number Evaluator::bind_variable(const Term& term, const Frame* frame) {
  const Body body = [&](const Number& variable) {
    const Frame inner{{&variable, 1}, frame};
    return evaluate(term.operands[2], &inner);
  };
  const Number first = evaluate(term.operands[0], frame);
  const Number second = evaluate(term.operands[1], frame);
  const auto plain = [&](const Number& x) {
    const Number at = centre(x);
    return at.is_real() && (term.kind == Term::Kind::root || !varies(x)) ? at.real() : NAN;
  };
  if (is_undefined(first) || std::isnan(plain(second))) return undefined();
  if (term.kind == Term::Kind::derivative) return derivative(body, first, plain(second));
  if (std::isnan(plain(first))) return undefined();
  if (term.kind == Term::Kind::root) return root(body, plain(first), plain(second));
  return accumulate(term, body, std::ceil(plain(first) - whole_slack), std::floor(plain(second) + whole_slack));
}

Number Evaluator::accumulate(const Term& term, const Body& body, double first, double last) {
  const bool is_sum = term.kind == Term::Kind::sum;
  Number result = is_sum ? 0 : 1;
  if (last < first) return result;
  if (!is_whole(first) || !is_whole(last + 1) || last - first >= limits::sum_terms)
    throw InputError(fmt::format("has a {} from {:g} to {:g}, but the limit is {} terms", term.name, first, last,
                                 limits::sum_terms));
  for (double count = 0; count <= last - first; ++count)
    result = operate(is_sum ? Operator::add : Operator::multiply, result, body(first + count));
  return result;
}

Number Evaluator::root(const Body& body, double low, double high) {
  if (!(low < high) || std::isinf(high - low))
    throw InputError(
        fmt::format("looks for a root from {:g} to {:g}. Give two finite ends, the lower first", low, high));
  const auto of_real = [&](double x) {
    const Number value = centre(body(rounded(x)));
    if (is_finite(value) && !value.is_real())
      throw InputError("looks for the root of a formula that is not real. In a pgf a root cannot depend on z");
    return value;
  };
  // The scan may meet points where the body has no value, and that is no fault of the formula.
  const auto before_scan = std::tuple(divided_by_zero_, overflowed_, first_undefined_);
  Number x = root_between(of_real, low, high);
  std::tie(divided_by_zero_, overflowed_, first_undefined_) = before_scan;
  if (level_ == 0) return x;
  // Within a derivative the root moves with the step. Each round of the chord method gives it one more term.
  const Number slope = centre(derivative(body, x, 1));
  for (std::size_t round = 0; round < series_terms_; ++round) x = x - body(x) / slope;
  return x;
}

Number Evaluator::derivative(const Body& body, const Number& point, double order) {
  if (!is_whole(order) || order < 0 || order > limits::derivative_order)
    throw InputError(fmt::format("has a derivative of order {:g}. It must be a whole number from 0 to {}", order,
                                 limits::derivative_order));
  const bool divided_before = divided_by_zero_;
  const Number result = taylor_coefficient(body, point, static_cast<std::size_t>(order));
  if (!is_finite(result)) {
    first_undefined_ = fmt::format("its derivative at {:g}", centre(point).real());
    return undefined();
  }
  divided_by_zero_ = divided_before;
  return result * rounded(std::tgamma(order + 1));
}

}  // namespace slotq::formula
