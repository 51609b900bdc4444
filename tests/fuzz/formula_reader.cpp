// Any bytes as a formula must give a finite value or an InputError, and the two evaluators must agree on the value.
#include <array>
#include <cmath>
#include <optional>

#include "model/error.hpp"
#include "model/formula/program.hpp"
#include "model/model_file.hpp"

namespace {

template <class Evaluate>
auto unless_refused(const Evaluate& evaluate) -> std::optional<decltype(evaluate())> {
  try {
    return evaluate();
  } catch (const slotq::InputError&) {
    return std::nullopt;
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace slotq;
  static const Definitions helpers = definitions_in(
      {"",
       R"json({"define": {"r": "1-rho", "X(z)": "(exp(rho*(z-1))-1)/(rho*(z-1))", "P(a,b)": "X(a)*(b^2-1)/(b-1)"}})json"});
  const std::string text(bytes, size);
  const Params params{{"rho", 0.8}, {"x", 1.5}, {"y", -0.25}};
  const auto expression = unless_refused([&] { return Expression(text, helpers); });
  if (!expression) return 0;
  const auto value = unless_refused([&] { return (*expression)(params); });
  if (value && !std::isfinite(*value)) std::abort();
  const auto fast = unless_refused([&] { return Function(text, {"x"}, params, helpers)(std::array{1.5}); });
  // Only the general evaluator sees that a helper divides by a rounded 0.
  if (value && expression->program().helpers.empty() && fast != value) std::abort();
  unless_refused([&] { return Expression(text, helpers, {"x"}, Expression::Domain::complex)(params, {0.3, 0.4}); });
  return 0;
}
