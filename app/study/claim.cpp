#include "app/study/claim.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/trim.hpp>
#include <cmath>

#include "app/study/metric_formula.hpp"
#include "io/text.hpp"
#include "model/catalogue.hpp"
#include "model/formula/names.hpp"

namespace slotq::study {
namespace {

using formula::Term;

// By the enumerators of Statement::Kind.
constexpr std::array claim_kinds{"value", "tail", "cdf", "pmf", "pgf"};
// A number with fewer significant digits, such as 0.25, is more likely meant as it stands.
constexpr std::size_t fewest_printed_digits = 3;

// The first = that is no part of a comparison.
std::size_t position_of_equals(const std::string& text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool ends_comparison = i > 0 && std::string_view("<>!=").find(text[i - 1]) != std::string_view::npos;
    if (text[i] == '=' && !ends_comparison && text.compare(i, 2, "==") != 0) return i;
  }
  return std::string::npos;
}

// Half a unit of the last digit of a bare decimal such as 0.5333 or 1.25e-7, and 0 for anything else.
double half_unit_of(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  const std::string whole(text);
  if (text.empty() || mantissa.find_first_not_of("0123456789.") != std::string_view::npos ||
      mantissa.find('.') == std::string_view::npos || leading_number(whole.c_str()).length != text.size())
    return 0;
  const std::string_view significant = mantissa.substr(std::min(mantissa.size(), mantissa.find_first_not_of("0.")));
  if (static_cast<std::size_t>(std::count_if(significant.begin(), significant.end(), is_ascii_digit)) <
      fewest_printed_digits)
    return 0;
  const double exponent = mantissa.size() < text.size() ? leading_number(&whole[mantissa.size() + 1]).value : 0;
  return std::pow(10.0, exponent - static_cast<double>(mantissa.size() - mantissa.find('.') - 1)) / 2;
}

bool names_helper(const Definitions& definitions, const std::string& name) {
  return definitions &&
         std::any_of(definitions->helpers.begin(), definitions->helpers.end(), [&](const formula::Helper& helper) {
           return have_same_head(helper, {name, {}});
         });
}

// Q.tail is a claim on the whole list, and so is Q.tail(k) if k is a free name. Q.tail(5) is one on a value.
void read_left_side(Statement& statement, const Model& model) {
  const Term left =
      formula::parse(statement.about, model.definitions ? model.definitions->words : std::vector<std::string>());
  const auto* const found = std::find(claim_kinds.begin() + 1, claim_kinds.end(), statistic_in(left.name));
  const Catalogue catalogue = catalogue_of(model);
  const Inputs inputs = formula::inputs_of(model);
  if (found == claim_kinds.end() || left.primes > 0 || left.operands.size() > 1 || inputs.functions.contains(left.name))
    return;
  const auto kind = static_cast<Statement::Kind>(found - claim_kinds.begin());
  if (left.kind == Term::Kind::call) {
    const Term& argument = left.operands.front();
    const bool is_taken = formula::param_or_constant(model.params, argument.name) ||
                          names_helper(model.definitions, argument.name) || inputs.figures.contains(argument.name) ||
                          catalogue.metric(argument.name);
    if (argument.kind != Term::Kind::name || !is_param_name(argument.name) || is_taken) return;
    statement.variable = argument.name;
  } else {
    const Quantity* quantity = catalogue.find(quantity_in(left.name));
    const bool is_real = model.continuous() != nullptr && quantity != nullptr && quantity->unit == Quantity::Unit::time;
    statement.variable = is_real ? "t" : "n";
    if (kind == Statement::Kind::pgf) statement.variable = "z";
  }
  statement.kind = kind;
  statement.about = quantity_in(left.name);
}

void read_list_formula(Statement& statement, const Model& model) {
  const Claim& claim = statement.claim;
  const bool is_pgf = statement.kind == Statement::Kind::pgf;
  if (claim.value || claim.pgf) {
    if (is_pgf && !claim.pgf) throw InputError("is a function for a pgf, so its variable must be z");
  } else {
    statement.right.emplace(claim.formula, model.definitions, std::vector{statement.variable},
                            is_pgf ? Expression::Domain::complex : Expression::Domain::real);
  }
  if (is_pgf || !model.params.contains(statement.variable)) return;
  const std::vector<std::string> used =
      claim.value ? std::vector{statement.variable} : Expression(claim.formula, model.definitions).names();
  if (std::find(used.begin(), used.end(), statement.variable) != used.end())
    throw InputError(
        fmt::format("has {0} as its variable, but {0} is also a param. Name another variable, as in {1}.{2}(k)",
                    statement.variable, statement.about, name_of(statement.kind)));
}

// The side that has the metrics becomes the left one.
void read_value_formulas(Statement& statement, const Model& model, bool may_be_printed) {
  const Claim& claim = statement.claim;
  statement.left.emplace(claim.name, model.definitions);
  if (claim.pgf) throw InputError("is a function of z, so it must be about a pgf");
  if (claim.value) return;
  statement.right.emplace(claim.formula, model.definitions);
  std::string right_text = claim.formula;
  if (observed_in(*statement.left, inputs_behind_metrics(model)).empty()) {
    if (!observed_in(*statement.right, formula::inputs_of(model)).empty()) {
      std::swap(statement.left, statement.right);
      std::swap(statement.about, right_text);
    } else if (formula::find_name(model.params, claim.name) != model.params.end()) {
      throw InputError("is about a param. Put a metric on its left, as in delay.mean=1/(1-rho)");
    }
  }
  if (may_be_printed) statement.half_unit = half_unit_of(right_text);
}

}  // namespace

Claim parse_claim(const std::string& text) {
  return naming_claim(text, [&] {
    const std::size_t equals = position_of_equals(text);
    const auto trimmed = [](const std::string& side) { return boost::trim_copy(side, std::locale::classic()); };
    if (equals == std::string::npos || trimmed(text.substr(0, equals)).empty())
      throw InputError(
          "must be METRIC=FORMULA, such as delay.mean=1/(1-rho), or QUANTITY.pgf=FORMULA in z, or "
          "QUANTITY.tail=FORMULA in n");
    return Claim{text, trimmed(text.substr(0, equals)), trimmed(text.substr(equals + 1))};
  });
}

std::vector<std::string> names_in(const Claim& claim, const Definitions& definitions) {
  std::vector<std::string> names;
  naming_claim(claim.text, [&] {
    for (const std::string& side : {claim.name, claim.value || claim.pgf ? claim.name : claim.formula}) {
      const Expression expression(side, definitions);
      for (const formula::Call& call : observed_in(expression, {})) names.push_back(call.name);
    }
  });
  return names;
}

std::vector<formula::Call> Statement::observed(const Model& model) const {
  std::vector<formula::Call> all{{about + "." + name_of(kind), 1}};
  if (left) all = observed_in(*left, inputs_behind_metrics(model));
  if (right)
    for (const formula::Call& call : observed_in(*right, formula::inputs_of(model))) all.push_back(call);
  return all;
}

const char* name_of(Statement::Kind kind) { return claim_kinds[static_cast<std::size_t>(kind)]; }

Statement interpret(const Claim& claim, const Model& model, std::optional<double> tolerance) {
  Statement statement{.claim = claim, .about = claim.name, .tolerance = tolerance.value_or(default_tolerance)};
  naming_claim(claim.text, [&] {
    read_left_side(statement, model);
    if (statement.kind == Statement::Kind::value) return read_value_formulas(statement, model, !tolerance);
    read_list_formula(statement, model);
  });
  return statement;
}

}  // namespace slotq::study
