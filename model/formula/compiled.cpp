// Function: a formula as a flat tree of operations on doubles, with its constants folded and its helpers written out.
#include <deque>

#include "model/error.hpp"
#include "model/formula/evaluator.hpp"
#include "model/formula/functions.hpp"
#include "model/limits.hpp"

namespace slotq {
namespace formula {

class Compiled {
 public:
  Compiled(Expression expression, const Params& constants)
      : expression_(std::move(expression)), bindings_(bound_to_params(program(), constants)) {
    Evaluator folder(program(), bindings_);
    try {
      root_ = compile(program().root, nullptr, folder);
    } catch (const NotFlat&) {
      root_ = nullptr;
    }
  }

  double operator()(std::span<const double> arguments) const {
    const double value = root_ != nullptr ? value_of(*root_, arguments.data()) : NAN;
    return std::isfinite(value) ? value : by_evaluator(arguments);
  }

 private:
  struct Node {
    enum class Kind : std::uint8_t { number, variable, operation, logic, choice, unary_function, binary_function };

    Kind kind = Kind::number;
    Operator op = Operator::add;
    std::size_t index = 0;  // of the variable or the function
    double value = 0;
    const Node* first = nullptr;
    const Node* second = nullptr;
    const Node* third = nullptr;
  };

  // The call of a helper that is being written out.
  struct Caller {
    const Term* call;
    const Caller* outer;
  };

  // The formula has a part that only the evaluator knows, or is too large once its helpers are written out.
  struct NotFlat {};

  [[nodiscard]] const Program& program() const { return expression_.program(); }

  // This also takes the limits of helpers, and says why a value is missing.
  [[nodiscard]] double by_evaluator(std::span<const double> arguments) const {
    std::vector<Number> variables;
    for (const double argument : arguments) variables.push_back(rounded(argument));
    Evaluator evaluator(program(), bindings_);
    const Number result = evaluator(variables);
    evaluator.require_finite(result);
    return result.real();
  }

  // Half of all nodes are leaves, and they cost no call.
  static double value_of(const Node& node, const double* variables) {
    if (node.kind == Node::Kind::number) return node.value;
    return node.kind == Node::Kind::variable ? variables[node.index] : value_of_operation(node, variables);
  }

  static double value_of_operation(const Node& node, const double* variables) {
    const double first = value_of(*node.first, variables);
    if (node.kind == Node::Kind::choice)
      return std::isnan(first) ? first : value_of(first != 0 ? *node.second : *node.third, variables);
    if (node.kind == Node::Kind::unary_function) return unary_functions()[node.index].real(first);
    if (node.kind == Node::Kind::logic && (first != 0) == (node.op == Operator::logical_or))
      return apply_to_reals(node.op, first, first);
    const double second = value_of(*node.second, variables);
    if (node.kind == Node::Kind::binary_function) return binary_functions()[node.index].of_reals(first, second);
    return apply_to_reals(node.op, first, second);
  }

  const Node* add(const Node& node) {
    nodes_.push_back(node);
    return &nodes_.back();
  }

  const Node* joined(Operator op, const Node* first, const Node* second) {
    return add({.kind = is_logical(op) ? Node::Kind::logic : Node::Kind::operation,
                .op = op,
                .first = first,
                .second = second});
  }

  // A constant that cannot be had is a NaN, which sends a call that needs it to the evaluator.
  const Node* folded(const Term& term, Evaluator& folder) {
    try {
      return add({.value = folder.constant(term).real()});
    } catch (const InputError&) {
      return add({.value = NAN});
    }
  }

  const Node* compile(const Term& term, const Caller* caller, Evaluator& folder) {
    // A formula without helpers has fewer terms than characters.
    ++compiled_terms_;
    if (compiled_terms_ > 2 * limits::expression_length) throw NotFlat();
    if (term.constant || term.kind == Term::Kind::number || term.kind == Term::Kind::name) return folded(term, folder);
    const auto operand = [&](std::size_t i) { return compile(term.operands[i], caller, folder); };
    switch (term.kind) {
      case Term::Kind::variable:
        return add({.kind = Node::Kind::variable, .index = term.index});
      case Term::Kind::local:
        return compile(caller->call->operands[term.index], caller->outer, folder);
      case Term::Kind::helper: {
        const Caller inner{&term, caller};
        return compile(program().helpers[term.index], &inner, folder);
      }
      case Term::Kind::negation:
        return joined(Operator::multiply, add({.value = -1}), operand(0));
      case Term::Kind::choice:
        return add({.kind = Node::Kind::choice, .first = operand(0), .second = operand(1), .third = operand(2)});
      case Term::Kind::unary_function:
        return add({.kind = Node::Kind::unary_function, .index = term.index, .first = operand(0)});
      case Term::Kind::binary_function:
      case Term::Kind::chain: {
        const Node* result = operand(0);
        for (std::size_t i = 1; i < term.operands.size(); ++i)
          result = term.kind == Term::Kind::chain ? joined(term.operands[i].joiner, result, operand(i))
                                                  : add({.kind = Node::Kind::binary_function,
                                                         .index = term.index,
                                                         .first = result,
                                                         .second = operand(i)});
        return result;
      }
      case Term::Kind::comparison: {
        const auto pair = [&](std::size_t i) { return joined(term.operands[i].joiner, operand(i - 1), operand(i)); };
        const Node* result = pair(1);
        for (std::size_t i = 2; i < term.operands.size(); ++i) result = joined(Operator::logical_and, result, pair(i));
        return result;
      }
      default:
        throw NotFlat();
    }
  }

  Expression expression_;
  Bindings bindings_;
  std::deque<Node> nodes_;  // which keeps their addresses
  std::size_t compiled_terms_ = 0;
  const Node* root_ = nullptr;
};

}  // namespace formula

Function::Function(const std::string& text, std::vector<std::string> variables, const Params& constants,
                   const Definitions& definitions)
    : compiled_(std::make_shared<formula::Compiled>(Expression(text, definitions, std::move(variables)), constants)) {}

double Function::operator()(std::span<const double> arguments) const { return (*compiled_)(arguments); }

}  // namespace slotq
