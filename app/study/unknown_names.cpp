#include "app/study/unknown_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <map>

#include "analytic/solve.hpp"
#include "app/study/metric_formula.hpp"
#include "model/catalogue.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::study {
namespace {

// Reading every point of a large grid would take seconds.
constexpr std::size_t most_points_read = 200;

// What other authors call the parts of slotq's names.
const std::map<std::string, std::vector<std::string>>& synonyms() {
  static const auto all = [] {
    const std::vector<std::pair<std::vector<std::string>, std::vector<std::string>>> groups{
        {{"delay"},
         {"sojourn", "sojourn_time", "response", "response_time", "system_time", "time_in_system", "latency",
          "packet_delay"}},
        {{"wait"}, {"waiting", "waiting_time", "wait_time", "queueing_delay", "queuing_delay", "queueing_time", "wq"}},
        {{"queue", "content"}, {"queue_length", "queue_size", "queue_content", "length", "backlog", "lq"}},
        {{"content"},
         {"system_content", "system_size", "system_length", "occupancy", "buffer_content", "buffer_occupancy",
          "number_in_system"}},
        {{"work"}, {"workload", "unfinished_work", "virtual_waiting_time"}},
        {{"loss"}, {"blocking", "blocking_probability", "loss_probability", "loss_ratio", "loss_rate", "drop", "plr"}},
        {{"abandonment"}, {"reneging", "impatience"}},
        {{"age"}, {"aoi", "age_of_information"}},
        {{"load"}, {"utilization", "utilisation", "traffic_intensity"}},
        {{"arrivals"}, {"arrival"}},
        {{"service"}, {"service_time"}},
        {{"mean"}, {"average", "avg", "expectation", "expected"}},
        {{"variance"}, {"var"}},
        {{"tail"}, {"ccdf", "survival", "sf"}},
        {{"pmf"}, {"pdf", "probability", "distribution"}},
        {{"quantile"}, {"percentile"}},
        {{"p_empty"}, {"p0", "p_0", "empty"}},
    };
    std::map<std::string, std::vector<std::string>> by_word;
    for (const auto& [meant, words] : groups)
      for (const std::string& word : words) by_word[word] = meant;
    return by_word;
  }();
  return all;
}

// The name with the synonyms in it replaced, in each way that they can be. Empty if it has none.
std::vector<std::string> translations_of(const std::string& name) {
  std::vector<std::string> parts;
  boost::split(parts, name, boost::is_any_of("."));
  std::vector<std::string> translations;
  for (const bool takes_last : {false, true}) {
    std::vector<std::string> translated = parts;
    for (std::string& part : translated)
      if (const auto found = synonyms().find(lower_case(part)); found != synonyms().end())
        part = takes_last ? found->second.back() : found->second.front();
    const std::string joined = boost::join(translated, ".");
    if (joined != name && (translations.empty() || joined != translations.front())) translations.push_back(joined);
  }
  return translations;
}

std::vector<formula::Call> names_known_in(const Model& model) {
  std::vector<formula::Call> known;
  const Catalogue catalogue = catalogue_of(model);
  for (const Quantity& quantity : catalogue.quantities()) {
    for (const Statistic statistic : statistics_of(quantity.kind))
      known.push_back({metric_name(quantity.name, statistic)});
    if (quantity.kind != Quantity::Kind::distribution) continue;
    for (const char* statistic : list_statistics) known.push_back({quantity.name + "." + statistic, 1});
  }
  const Inputs inputs = formula::inputs_of(model);
  for (const Params& values : {inputs.params, inputs.figures})
    for (const auto& entry : values) known.push_back({entry.first});
  for (const auto& [name, forms] : inputs.functions)
    for (const auto& form : forms) known.push_back({name, form.first});
  if (model.definitions)
    for (const formula::Helper& helper : model.definitions->helpers)
      known.push_back({helper.name, helper.arguments.size()});
  return known;
}

bool is_known_in(const formula::Call& wanted, const Model& model) {
  const std::vector<formula::Call> known = names_known_in(model);
  return std::find(known.begin(), known.end(), wanted) != known.end();
}

// A class has no metrics at a point where it has no packets.
bool is_known_elsewhere(const formula::Call& wanted, const Sweep& plan) {
  const std::vector<Params> grid = grid_points(plan.axes);
  const std::size_t step = (grid.size() + most_points_read - 1) / most_points_read;
  for (std::size_t i = 0; i < grid.size(); i += step) {
    try {
      if (is_known_in(wanted, plan.model_at(0, grid[i]))) return true;
    } catch (const InputError&) {
      continue;
    }
  }
  return false;
}

// A solver may give quantities of its own.
bool is_known_to_solver(const formula::Call& wanted, const Sweep& plan, const Model& model) {
  if (!plan.options.exact || is_param_name(wanted.name)) return false;
  analytic::SolveOptions options = plan.options.solve;
  options.distributions = false;
  options.stop = plan.options.simulate.stop;
  const analytic::Solution solution = analytic::solve(model, options);
  const auto is_its_quantity = [&](const Quantity& quantity) { return quantity.name == quantity_in(wanted.name); };
  return solution.partial || (wanted.arguments == 0 && solution.metrics.contains(wanted.name)) ||
         std::any_of(solution.exact_only.begin(), solution.exact_only.end(), is_its_quantity);
}

}  // namespace

std::optional<Model> first_valid_model(const Sweep& plan) {
  for (const Params& point : grid_points(plan.axes)) {
    try {
      return plan.model_at(0, point);
    } catch (const InputError&) {
      if (plan.axes.empty()) throw;
    }
  }
  return std::nullopt;
}

bool has_synonym(const std::string& name) { return synonyms().contains(lower_case(name.substr(0, name.find('.')))); }

std::string unknown_name(const formula::Call& wanted, const Model& model) {
  const std::string& name = wanted.name;
  if (wanted.arguments > 0 && is_param_name(name)) return formula::no_such_function(name);
  std::vector<std::string> names;
  for (const formula::Call& known : names_known_in(model)) {
    if (known == wanted)
      return fmt::format("uses \"{}\", which neither side gives here. See slotq run for what they give", name);
    if (known.name == name)
      return fmt::format("gives {} {} argument(s), but it takes {}", name, wanted.arguments, known.arguments);
    names.push_back(known.name);
  }
  std::string suggestion = did_you_mean(name, names);
  std::vector<std::string> meant = translations_of(name);
  if (meant.empty() && std::find(names.begin(), names.end(), name + ".mean") != names.end()) meant = {name + ".mean"};
  if (!meant.empty()) suggestion = fmt::format("Did you mean \"{}\"? ", boost::join(meant, "\" or \""));
  if (meant.size() > 1) suggestion += "The content counts the packets in service, and the queue does not. ";
  return fmt::format(
      "uses \"{}\", which is no param or helper, and no input or metric of this model. {}See slotq run for the metrics",
      name, suggestion);
}

void require_known(const std::vector<formula::Call>& observed, const Sweep& plan, const Model& first) {
  for (const formula::Call& wanted : observed)
    if (!is_known_in(wanted, first) && !is_known_elsewhere(wanted, plan) && !is_known_to_solver(wanted, plan, first))
      throw InputError(unknown_name(wanted, first));
}

}  // namespace slotq::study
