#include "model/formula/program.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "model/error.hpp"
#include "model/formula/functions.hpp"
#include "model/formula/names.hpp"
#include "model/limits.hpp"

namespace slotq::formula {
namespace {

using Kind = Term::Kind;

// A function whose first argument names a variable of a later one.
struct Binder {
  const char* name;
  Kind kind;
  const char* usage;
};

constexpr std::array binders{
    Binder{"sum_over", Kind::sum, "sum_over(k, first, last, formula in k)"},
    Binder{"product_over", Kind::product, "product_over(k, first, last, formula in k)"},
    Binder{"root", Kind::root, "root(x, low, high, formula in x)"},
    Binder{"derivative", Kind::derivative, "derivative(x, point, formula in x), perhaps with the order after that"},
};

template <class List>
std::optional<std::size_t> position_named(const List& list, const std::string& name) {
  const auto found = std::find_if(list.begin(), list.end(), [&](const auto& entry) { return entry.name == name; });
  return found == list.end() ? std::nullopt : std::optional<std::size_t>(found - list.begin());
}

template <class Item>
std::optional<std::size_t> position_of(const std::vector<Item>& list, const Item& item) {
  const auto found = std::find(list.begin(), list.end(), item);
  return found == list.end() ? std::nullopt : std::optional<std::size_t>(found - list.begin());
}

template <class Item>
std::size_t position_once_added(std::vector<Item>& list, const Item& item) {
  if (!position_of(list, item)) list.push_back(item);
  return position_of(list, item).value();
}

std::string with_primes(const Term& term) { return term.name + std::string(term.primes, '\''); }

// f''(a) is derivative(x, a, f(x), 2), for a variable that no formula can name.
Term as_derivative(Term call) {
  if (call.operands.size() != 1)
    throw InputError(
        fmt::format("has a prime on {}, which has several arguments. Use derivative(x, point, formula)", call.name));
  const Term variable{.kind = Kind::name, .name = "'"};
  const Term inner{.kind = Kind::call, .name = call.name, .operands = {variable}};
  Term whole{.kind = Kind::call, .name = "derivative", .operands = {variable}, .joiner = call.joiner};
  whole.operands.push_back(std::move(call.operands.front()));
  whole.operands.push_back(inner);
  whole.operands.push_back({.value = static_cast<double>(call.primes)});
  return whole;
}

// What a term depends on.
struct Needs {
  std::size_t outermost_scope = SIZE_MAX;  // that it reads
  bool variables = false;
  std::size_t depth = 0;
  std::set<std::string> outer_names{};  // those that it reads from outside the formula

  void include(const Needs& other) {
    outermost_scope = std::min(outermost_scope, other.outermost_scope);
    variables |= other.variables;
    depth = std::max(depth, other.depth);
    outer_names.insert(other.outer_names.begin(), other.outer_names.end());
  }
};

void require_shallow(std::size_t depth) {
  if (depth > limits::formula_depth)
    throw InputError(
        fmt::format("is nested more than {} deep with its helpers, which is the limit", limits::formula_depth));
}

class Resolver {
 public:
  Resolver(const Dictionary& dictionary, Program& program) : dictionary_(dictionary), program_(program) {}

  Needs resolve(Term& term) {
    ++depth_;
    require_shallow(depth_);
    Needs needs = resolve_by_kind(term);
    --depth_;
    ++needs.depth;
    require_shallow(needs.depth);
    if (!term.operands.empty() && !needs.variables && needs.outermost_scope >= scopes_.size()) {
      term.constant = program_.constants;
      ++program_.constants;
    }
    return needs;
  }

 private:
  Needs resolve_by_kind(Term& term) {
    if (term.kind == Kind::name) return resolve_name(term);
    return term.kind == Kind::call ? resolve_call(term) : resolve_operands(term);
  }

  Needs resolve_operands(Term& term) {
    Needs needs;
    for (Term& operand : term.operands) needs.include(resolve(operand));
    return needs;
  }

  Needs resolve_name(Term& term) {
    term.name = with_primes(term);
    for (std::size_t scope = scopes_.size(); scope-- > 0;)
      if (const auto position = position_of(scopes_[scope], term.name)) {
        term.kind = Kind::local;
        term.index = *position;
        term.hops = scopes_.size() - 1 - scope;
        return {.outermost_scope = scope};
      }
    const std::optional<std::size_t> variable = position_of(program_.variables, term.name);
    const Helper* helper = helper_for(term);
    if (variable && helper != nullptr)
      throw InputError(fmt::format("has {0} as its variable, but {0} is also a helper. Rename the helper", term.name));
    if (helper != nullptr) return call_helper(term, *helper);
    if (variable) term.kind = Kind::variable;
    term.index = variable ? *variable : position_once_added(program_.names, term.name);
    return {.variables = variable.has_value(), .outer_names = {term.name}};
  }

  Needs resolve_call(Term& term) {
    if (term.primes > 0) {
      term = as_derivative(std::move(term));
      return resolve_binder(term, binders.back());
    }
    if (const Helper* helper = helper_for(term)) return call_helper(term, *helper);
    if (const auto binder = position_named(binders, term.name)) return resolve_binder(term, binders[*binder]);
    if (const auto unary = position_named(unary_functions(), term.name)) {
      require_arguments(term, 1);
      term.kind = Kind::unary_function;
      term.index = *unary;
    } else if (const auto binary = position_named(binary_functions(), term.name)) {
      if (!binary_functions()[*binary].takes_any_number) require_arguments(term, 2);
      term.kind = Kind::binary_function;
      term.index = *binary;
    } else {
      for (const Helper& other : dictionary_.helpers)
        if (other.name == term.name && !other.arguments.empty()) require_arguments(term, other.arguments.size());
      term.index = position_once_added(program_.calls, {term.name, term.operands.size()});
    }
    return resolve_operands(term);
  }

  static void require_arguments(const Term& call, std::size_t count) {
    if (call.operands.size() != count)
      throw InputError(fmt::format("gives {} {} argument(s), but it takes {}", call.name, call.operands.size(), count));
  }

  Needs resolve_binder(Term& term, const Binder& binder) {
    std::vector<Term>& operands = term.operands;
    if (binder.kind == Kind::derivative && operands.size() == 3) operands.push_back({.value = 1});
    if (operands.size() != 4 || operands.front().kind != Kind::name)
      throw InputError(fmt::format("calls {} wrongly. Write {}", binder.name, binder.usage));
    if (binder.kind == Kind::derivative) std::swap(operands[2], operands[3]);
    const std::string variable = with_primes(operands.front());
    operands.erase(operands.begin());
    term.kind = binder.kind;
    Needs needs = resolve(operands[0]);
    needs.include(resolve(operands[1]));
    scopes_.push_back({variable});
    const Needs of_body = resolve(operands[2]);
    scopes_.pop_back();
    // A helper sees only its own arguments, so this one would stay constant where its writer expects it to vary.
    if (of_body.outer_names.contains(variable))
      throw InputError(
          fmt::format("has {0} as the variable of {1}, and in it a helper that uses {0} without having it as an "
                      "argument. Give the helper that argument, or the variable another name",
                      variable, binder.name));
    needs.include(of_body);
    return needs;
  }

  [[nodiscard]] const Helper* helper_for(const Term& term) const {
    const Helper wanted{term.name, std::vector<std::string>(term.operands.size())};
    for (const Helper& helper : dictionary_.helpers)
      if (have_same_head(helper, wanted)) return &helper;
    return nullptr;
  }

  Needs call_helper(Term& term, const Helper& helper) {
    if (!resolved_.contains(&helper)) resolve_body(helper);
    const auto& [index, of_body] = resolved_.at(&helper);
    term.kind = Kind::helper;
    term.index = index;
    Needs needs = resolve_operands(term);
    needs.include(of_body);
    return needs;
  }

  void resolve_body(const Helper& helper) {
    if (const auto start = position_of(open_helpers_, &helper)) {
      std::string cycle;
      for (std::size_t i = *start; i < open_helpers_.size(); ++i) cycle += open_helpers_[i]->name + " -> ";
      throw InputError(fmt::format(
          "has a helper that needs itself: {}{}. Write a recursion with sum_over or product_over", cycle, helper.name));
    }
    open_helpers_.push_back(&helper);
    auto callers_scopes = std::exchange(scopes_, {helper.arguments});
    Term body = helper.body;
    Needs needs = resolve(body);
    needs.outermost_scope = SIZE_MAX;
    scopes_ = std::move(callers_scopes);
    open_helpers_.pop_back();
    resolved_[&helper] = {program_.helpers.size(), std::move(needs)};
    program_.helpers.push_back(std::move(body));
  }

  const Dictionary& dictionary_;
  Program& program_;
  std::vector<std::vector<std::string>> scopes_;  // the names of each, the innermost last
  std::vector<const Helper*> open_helpers_;
  std::map<const Helper*, std::pair<std::size_t, Needs>> resolved_;
  std::size_t depth_ = 0;
};

}  // namespace

Helper helper_with_head(const std::string& head) {
  const InputError refusal("is no head of a helper. Write a name, or one with its arguments, such as r or A(z)");
  Term term;
  try {
    term = parse(head);
  } catch (const InputError&) {
    throw refusal;
  }
  if (!is_param_name(term.name) || (term.kind == Kind::call && term.primes > 0)) throw refusal;
  Helper helper{with_primes(term), {}};
  for (const Term& argument : term.operands) {
    if (argument.kind != Kind::name || !is_param_name(argument.name)) throw refusal;
    if (position_of(helper.arguments, with_primes(argument)))
      throw InputError(fmt::format("has the argument {} twice. Give each its own name", argument.name));
    helper.arguments.push_back(with_primes(argument));
  }
  return helper;
}

bool have_same_head(const Helper& first, const Helper& second) {
  return first.arguments.size() == second.arguments.size() && plain_spelling(first.name) == plain_spelling(second.name);
}

Program resolve(Term root, const Dictionary& dictionary, std::vector<std::string> variables,
                Expression::Domain domain) {
  Program program{.variables = std::move(variables), .domain = domain};
  Resolver(dictionary, program).resolve(root);
  program.root = std::move(root);
  return program;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  for (const UnaryFunction& function : unary_functions()) names.emplace_back(function.name);
  for (const BinaryFunction& function : binary_functions()) names.emplace_back(function.name);
  for (const Binder& binder : binders) names.emplace_back(binder.name);
  return names;
}

}  // namespace slotq::formula
