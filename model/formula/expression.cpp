#include "model/formula/expression.hpp"

#include "model/formula/evaluator.hpp"

namespace slotq {

Expression::Expression(const std::string& text, Domain domain)
    : Expression(text, {}, std::vector<std::string>(domain == Domain::complex ? 1 : 0, "z"), domain) {}

Expression::Expression(const std::string& text, const Definitions& definitions, std::vector<std::string> variables,
                       Domain domain) {
  static const formula::Dictionary empty;
  const formula::Dictionary& dictionary = definitions ? *definitions : empty;
  program_ = std::make_shared<formula::Program>(
      resolve(formula::parse(text, dictionary.words), dictionary, std::move(variables), domain));
}

const std::vector<std::string>& Expression::names() const { return program_->names; }

double Expression::operator()(const Params& values) const {
  formula::Evaluator evaluator(*program_, bound_to_params(*program_, values));
  const formula::Number result = evaluator();
  evaluator.require_finite(result);
  return result.real();
}

std::complex<double> Expression::operator()(const Params& values, std::complex<double> z) const {
  const formula::Number variable(z, 0);
  return formula::Evaluator(*program_, bound_to_params(*program_, values))({&variable, 1}).value;
}

}  // namespace slotq
