#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/formula/number.hpp"
#include "model/formula/program.hpp"

namespace slotq::formula {

using Arguments = std::span<const Number>;
using Supplied = std::function<Number(Arguments)>;

// What a program's names and calls stand for, in their order.
struct Bindings {
  std::vector<Number> names{};
  std::vector<Supplied> calls{};
};

// The param of this name in any spelling, or else pi or e.
std::optional<double> param_or_constant(const Params& params, const std::string& name);
// Throws InputError for any other name, and for any call.
Bindings bound_to_params(const Program& program, const Params& params);
// The message for a call of a name that is no function.
std::string no_such_function(const std::string& name);

// Evaluates a program, for one thread. It keeps the values of constant terms from call to call. The program must
// outlive it.
class Evaluator {
 public:
  Evaluator(const Program& program, Bindings bindings);

  // A scalar, which need not be finite. Throws InputError at a limit, and if a sum, a root or a derivative cannot be
  // taken.
  Number operator()(Arguments variables = {});
  // The same for one of the program's constant terms.
  Number constant(const Term& term);

  // These are about the last evaluation.
  [[nodiscard]] bool overflowed() const { return overflowed_; }
  void require_finite(const Number& result) const;  // throws InputError, which names the operation that failed

 private:
  // The values of one scope's names.
  struct Frame {
    Arguments values;
    const Frame* outer;
  };
  using Body = std::function<Number(const Number&)>;

  Number evaluate(const Term& term, const Frame* frame);
  Number compute(const Term& term, const Frame* frame);
  Number chain(const Term& term, const Frame* frame);
  Number comparison(const Term& term, const Frame* frame);
  Number call(const Term& term, const Frame* frame);
  Number call_helper(const Term& body, Arguments arguments);
  Number limit(const Term& body, Arguments arguments, std::size_t first, std::size_t last);
  Number bind_variable(const Term& term, const Frame* frame);
  Number accumulate(const Term& term, const Body& body, double first, double last);
  Number root(const Body& body, double low, double high);
  Number derivative(const Body& body, const Number& point, double order);
  Number taylor_coefficient(const Body& body, const Number& point, std::size_t order);
  Number operate(Operator op, const Number& a, const Number& b);
  Number checked(Number result, std::string_view operation, Arguments operands);
  void spend(std::size_t steps);

  const Program* program_;
  Bindings bindings_;
  struct Constant {
    Number value;
    bool overflowed;
  };
  std::vector<std::optional<Constant>> constants_;
  Arguments variables_;
  std::size_t steps_ = 0;
  int level_ = 0;                 // of the innermost series
  std::size_t series_terms_ = 1;  // of all the levels, multiplied together
  bool divided_by_zero_ = false;  // within the helper that is being called
  bool overflowed_ = false;
  std::string first_undefined_;  // the operation, such as log(-1)
};

}  // namespace slotq::formula
