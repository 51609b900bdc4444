#include "app/command/shown_formulas.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <cmath>
#include "app/command/commands.hpp"
#include "app/command/stored_result.hpp"
#include "app/report/cells.hpp"
#include "app/report/descriptions.hpp"
#include "app/report/stored_sides.hpp"
#include "app/study/metric_formula.hpp"
#include "app/study/points.hpp"
#include "model/error.hpp"

namespace slotq::command {
namespace {

using report::Json;
using report::member;

// The models of a result, as far as formulas need them.
class StoredModels {
 public:
  explicit StoredModels(const Json& result) : result_(result) {
    const std::string flag = "--define=";
    std::vector<std::string> helpers;
    for (const std::string given : result.at("request").at("flags"))
      if (given.starts_with(flag)) helpers.push_back(given.substr(flag.size()));
    for (const Json& model : result["request"].at("models"))
      definitions_.push_back(definitions_in(with_helpers({model.at("path"), model.at("text")}, helpers)));
  }

  [[nodiscard]] std::size_t size() const { return definitions_.size(); }
  [[nodiscard]] const Definitions& definitions(std::size_t model) const { return definitions_.at(model); }

  // This reads the model again, and so needs its data files.
  study::Inputs inputs_at(std::size_t model, const Json& point) {
    if (!plan_) {
      Invocation stored;
      adopt_request(result_, stored);
      plan_ = {models_of(stored), stored.overrides};
    }
    Params grid;
    for (const char* key : {"over", "searched"})
      for (const std::string name : member(result_, key)) grid[name] = point.at("params").at(name);
    return formula::inputs_of(plan_->model_at(model, grid));
  }

 private:
  const Json& result_;
  std::vector<Definitions> definitions_;
  std::optional<study::Sweep> plan_;
};

// Views know these names without help.
bool is_plain_name(const Json& result, const std::string& name) {
  const std::vector<const Json*> points = report::points_of(result);
  return report::descriptions_of(result).contains(name) ||
         std::any_of(points.begin(), points.end(), [&](const Json* point) {
           return member(*point, "metrics").contains(name) || member(*point, "params").contains(name) ||
                  member(*point, "distributions").contains(name);
         });
}

// Throws InputError if the formula has no value on either side.
Json entry_at(const Expression& expression, const Json& point, std::size_t model, StoredModels& models) {
  const report::StoredSides stored = report::stored_sides(point);
  const study::Sides sides{&stored.exact, &stored.simulated};
  const Json& load = point.at("load");  // null if it is not known
  study::Inputs inputs{point.at("params").get<Params>(), {{"load", load.is_null() ? NAN : load.get<double>()}}};
  for (const formula::Call& call : study::observed_in(expression, inputs)) {
    const bool is_metric = stored.exact.metrics.contains(call.name) || stored.simulated.metrics.contains(call.name);
    if ((is_metric && call.arguments == 0) || member(point, "distributions").contains(study::quantity_in(call.name)))
      continue;
    inputs = models.inputs_at(model, point);
    break;
  }
  const auto evaluate = [&](study::Readings& readings) { return evaluator_of(expression, inputs, readings)(); };

  Json entry;
  study::Readings exact(sides, study::Readings::Prefer::exact_only);
  formula::Evaluator evaluator = evaluator_of(expression, inputs, exact);
  const formula::Number value = evaluator();
  if (!exact.missing && (is_finite(value) || value.real() > 0)) entry["exact"] = report::exact_number(value.real());
  study::Readings simulated(sides, study::Readings::Prefer::simulated);
  if (const auto found = propagate(evaluate, simulated);
      found && !found->slopes.empty() && std::isfinite(found->estimate.value)) {
    sim::Estimate estimate = found->estimate;
    if (std::isfinite(found->slack) && !estimate.few_events) {
      estimate.low = std::min(estimate.low, estimate.value - found->slack);
      estimate.high = std::max(estimate.high, estimate.value + found->slack);
      // A quantile has only a range, which counts as two standard errors.
      estimate.std_error = std::max(estimate.std_error, found->slack / 2);
    }
    if (found->is_vague && found->slack > estimate.std_error && estimate.warning.empty())
      estimate.warning =
          "a part of the formula is a quantile or has too few events, so its error is known only roughly.";
    if (std::isinf(found->slack)) estimate.std_error = NAN;
    entry["sim"] = report::estimate_json(estimate);
  }
  if (!entry.is_null()) return entry;
  if (simulated.missing)
    throw InputError(fmt::format("uses \"{}\", which the result does not have", simulated.missing->name));
  if (!exact.missing) evaluator.require_finite(value);
  throw InputError("has no finite value");
}

}  // namespace

void add_shown_formulas(Json& result, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (is_plain_name(result, name)) continue;
    StoredModels models(result);
    const bool is_study = result.contains("points");
    const std::size_t count = is_study ? result["points"].size() : 1;
    std::string fault;
    bool has_value = false;
    bool is_one_name = false;
    for (std::size_t i = 0; i < count; ++i) {
      Json& point = is_study ? result["points"][i] : result;
      if (!point.contains("metrics")) continue;
      const std::size_t model = i * models.size() / count;
      try {
        const Expression expression(name, models.definitions(model));
        is_one_name = expression.program().root.kind == formula::Term::Kind::name;
        Json entry = entry_at(expression, point, model, models);
        point["formulas"][name] = std::move(entry);
        has_value = true;
      } catch (const InputError& error) {
        if (fault.empty()) fault = error.what();
      }
    }
    // A metric that this result lacks is simply not shown.
    if (!has_value && !is_one_name && !fault.empty() && !result.value("partial", false))
      throw InputError(fmt::format("--show \"{}\" {}.", name, fault));
  }
}

}  // namespace slotq::command
