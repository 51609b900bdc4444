#include "app/study/amendments.hpp"

#include <fmt/core.h>

#include <cmath>

namespace slotq::study {
namespace {

// A fraction counts as simple up to these denominators. A simulated value is near too many of the larger ones.
constexpr int largest_exact_denominator = 12;
constexpr int largest_simulated_denominator = 4;
constexpr double largest_numerator = 100;
// The constant is sought within this many standard errors, if that is at most this far from it.
constexpr double errors_around_constant = 4;
constexpr double widest_search = 0.1;

struct Constant {
  std::string text;
  double value;
};

std::optional<Constant> fraction_near(double value, double doubt, int largest_denominator) {
  for (int denominator = 1; denominator <= largest_denominator; ++denominator) {
    const double numerator = std::round(value * denominator);
    if (numerator == 0 || std::abs(numerator) > largest_numerator || std::abs(numerator / denominator - value) > doubt)
      continue;
    return Constant{denominator == 1 ? fmt::format("{:g}", numerator) : fmt::format("{:g}/{}", numerator, denominator),
                    numerator / denominator};
  }
  return std::nullopt;
}

std::vector<Constant> named_constants(const Model& model, bool as_factor) {
  const Inputs inputs = formula::inputs_of(model);
  std::vector<Constant> constants;
  for (const char* name : {"service.mean", "arrivals.mean", "load"})
    if (inputs.figures.contains(name) && !inputs.params.contains(name))
      constants.push_back({name, inputs.figures.at(name)});
  for (const auto& [name, value] : inputs.params) constants.push_back({name, value});
  for (const Constant& constant : std::vector(constants))
    constants.push_back(as_factor ? Constant{"1/" + constant.text, 1 / constant.value}
                                  : Constant{"-" + constant.text, -constant.value});
  return constants;
}

Proposal proposal_of(const std::string& constant, const std::string& shown, bool as_factor) {
  if (as_factor)
    return {fmt::format("The claim holds when it is multiplied by {}", shown), {.factor = Expression(constant)}};
  return {shown.starts_with('-') ? fmt::format("The claim is {} too large", shown.substr(1))
                                 : fmt::format("The claim is {} short", shown),
          {.offset = Expression(constant)}};
}

}  // namespace

std::vector<Proposal> changes_of_form(const Statement& statement, const Model& model) {
  std::vector<Proposal> proposals;
  const std::string& x = statement.variable;
  if (statement.kind == Statement::Kind::pgf) {
    proposals.push_back(
        {fmt::format("The claim is shifted by one: it is the pgf of {} + 1, and holds when divided by {}",
                     statement.about, x),
         {.shift = 1}});
    proposals.push_back(
        {fmt::format("The claim is shifted by one: it is the pgf of {} - 1, and holds when multiplied by {}",
                     statement.about, x),
         {.shift = -1}});
  } else if (statement.kind != Statement::Kind::value) {
    const std::string reason =
        statement.kind == Statement::Kind::tail ? fmt::format("; slotq's tail is P(X > {0}), not P(X >= {0})", x) : "";
    proposals.push_back(
        {fmt::format("The claim is shifted by one: it holds with {0}+1 in place of {0}{1}", x, reason), {.shift = 1}});
    proposals.push_back(
        {fmt::format("The claim is shifted by one: it holds with {0}-1 in place of {0}", x), {.shift = -1}});
    proposals.push_back({fmt::format("The claim holds from {} = 1 on", x), {.first = 1}});
  }
  if (!statement.right) return proposals;
  const Inputs inputs = formula::inputs_of(model);
  for (const std::string& name : statement.right->names())
    if (statistic_in(name) == "variance" && inputs.figures.contains(name))
      proposals.push_back(
          {fmt::format("The claim holds with the second moment, {0}.variance+{0}.mean^2, in place of {1}",
                       quantity_in(name), name),
           {.second_moment_of = quantity_in(name)}});
  return proposals;
}

std::vector<Proposal> constant_changes(const Model& model, const ClaimOutcome& failed, bool as_factor,
                                       bool other_points) {
  if (!failed.claimed || (!failed.exact && !failed.std_error)) return {};
  const double truth = failed.exact ? *failed.exact : failed.simulated.value();
  const double needed = as_factor ? truth / *failed.claimed : truth - *failed.claimed;
  const double error = failed.exact ? default_tolerance * std::abs(truth) : errors_around_constant * *failed.std_error;
  const double doubt = as_factor ? error / std::abs(*failed.claimed) : error;
  if (!std::isnormal(needed) || !(doubt <= widest_search * std::min(1.0, std::abs(needed)))) return {};

  std::vector<Proposal> proposals;
  if (const auto fraction =
          fraction_near(needed, doubt, failed.exact ? largest_exact_denominator : largest_simulated_denominator))
    proposals.push_back(proposal_of(fraction->text, fraction->text, as_factor));
  for (const Constant& constant : named_constants(model, as_factor))
    if (std::abs(constant.value - needed) <= doubt)
      proposals.push_back(proposal_of(constant.text, constant.text, as_factor));
  if (other_points)
    proposals.push_back(
        proposal_of(fmt::format("{}", needed), fmt::format("{:.{}g}", needed, failed.exact ? 6 : 3), as_factor));
  return proposals;
}

}  // namespace slotq::study
