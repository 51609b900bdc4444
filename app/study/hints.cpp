#include "app/study/hints.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <set>

#include "app/study/amendments.hpp"
#include "model/catalogue.hpp"
#include "model/model_file.hpp"

namespace slotq::study {
namespace {

// The slots that one variant of the model may take over all points, and the fewest at each: about a second of work.
constexpr double slots_for_a_variant = 2e7;
constexpr double fewest_slots_a_point = 1e6;
// A simulation speaks for a hint only if it would have seen an error of this share in a value,
constexpr double coarsest_resolution = 0.1;
// or has tested a distribution down to this tail.
constexpr double shallowest_tail = 0.05;

// What a paper's "queue length" or "waiting time" often is.
std::vector<std::string> usual_measures(const Model& model) {
  if (model.slotted() == nullptr) return {"wait", "queue"};
  std::vector<std::string> names{"content_early", "wait", "queue", "content_at_arrival", "content_at_departure"};
  const std::vector<const SlottedQueue*> stations = model.stations();
  if (std::none_of(stations.begin(), stations.end(),
                   [](const SlottedQueue* one) { return one->servers.serve_batches(); }))
    names.emplace_back("work");
  return names;
}

std::string remark_on(const std::string& quantity) {
  return quantity.ends_with("content_early") ? " (the content of the early arrival system)" : "";
}

// Other things that the formula for this statistic of a quantity may give, each as a formula and in words.
std::vector<std::pair<std::string, std::string>> other_statistics(const std::string& name) {
  const std::string quantity = quantity_in(name);
  const std::string statistic = statistic_in(name);
  if (statistic == "variance")
    return {{fmt::format("({0}.variance+{0}.mean^2)", quantity), "the second moment of " + quantity},
            {fmt::format("({0}.variance+{0}.mean^2-{0}.mean)", quantity), "the second factorial moment of " + quantity},
            {fmt::format("sqrt({})", name), "the standard deviation of " + quantity}};
  if (statistic == "p_empty") return {{fmt::format("(1-{})", name), "1-" + name}};
  std::vector<std::pair<std::string, std::string>> others;
  if (statistic == "tail" || statistic == "cdf" || statistic == "pmf")
    for (const char* other : {".tail", ".cdf", ".pmf"})
      if (quantity + other != name) others.emplace_back(quantity + other, quantity + other);
  return others;
}

// Nothing if the replacement makes no formula.
std::optional<Statement> with_subject(Statement statement, const std::string& subject, const std::string& replacement,
                                      const Model& model) {
  if (statement.left) {
    try {
      statement.left.emplace(boost::replace_all_copy(statement.about, subject, replacement), model.definitions);
    } catch (const InputError&) {
      return std::nullopt;
    }
    return statement;
  }
  statement.about = quantity_in(replacement);
  for (const auto kind : {Statement::Kind::tail, Statement::Kind::cdf, Statement::Kind::pmf})
    if (statistic_in(replacement) == name_of(kind)) statement.kind = kind;
  return statement;
}

bool is_convincing(const ClaimOutcome& outcome, const ClaimOutcome& failed) {
  if (outcome.verdict != Verdict::agree) return false;
  if (outcome.exact_decided) return true;
  if (outcome.curve) return outcome.checked_to.value_or(1) <= shallowest_tail;
  // It must tell the claim from the value that refuted it.
  const double miss = std::abs(failed.exact.value_or(failed.simulated.value_or(0)) / failed.claimed.value_or(0) - 1);
  return outcome.resolution.value_or(INFINITY) <= std::min(coarsest_resolution, miss);
}

}  // namespace

std::optional<Model> HintFinder::variant_of(const Model& model, Variant variant) {
  ModelFile file{"", model.source};
  const auto capacity_of = [&](std::int64_t change) { return std::to_string(model.capacity().value() + change); };
  if (variant == Variant::further_quantities) file = with_measures(file, usual_measures(model));
  if (variant == Variant::larger_capacity) file = with_key(file, "capacity", capacity_of(1));
  if (variant == Variant::smaller_capacity) file = with_key(file, "capacity", capacity_of(-1));
  if (variant == Variant::other_admission)
    file =
        with_key(file, "admission", model.slotted()->admission.arrivals_first ? "departures_first" : "arrivals_first");
  try {
    return read_model(file.text, {}, model.folder);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// The variant is solved, or else simulated. These runs are no part of the job, so they are neither stored nor shared
// out.
const Result* HintFinder::result_of(Variant variant, std::size_t point, bool simulated) {
  const Result& original = *results_[point];
  if (variant == Variant::same) return simulated ? nullptr : &original;
  if (simulated ? !original.simulated : !original.exact) return nullptr;
  const auto [entry, is_new] = variants_.try_emplace({variant, point, simulated});
  const std::optional<Model> model = is_new ? variant_of(original.model, variant) : std::nullopt;
  if (model) {
    const sim::SimulateOptions& asked = options_.simulate;
    RunOptions options{.exact = !simulated,
                       .simulated = simulated,
                       .solve = options_.solve,
                       .simulate = {.seed = asked.seed, .engine = asked.engine, .stop = asked.stop},
                       .only_metrics = options_.only_metrics};
    const double most_slots =
        std::max(fewest_slots_a_point, std::floor(slots_for_a_variant / static_cast<double>(results_.size())));
    if (simulated && !model->has_trace())
      options.simulate.budget.length =
          model->slotted() != nullptr ? std::min(original.simulated->length, most_slots) : original.simulated->length;
    try {
      entry->second = run(*model, options);
    } catch (const InputError&) {
      return nullptr;
    }
    throw_if_stopped();
  }
  return entry->second ? &*entry->second : nullptr;
}

ClaimOutcome HintFinder::outcome_of(const Trial& trial, std::size_t point) {
  ClaimOutcome outcome;
  for (const bool simulated : {false, true}) {
    const Result* result =
        outcome.verdict == Verdict::inconclusive ? result_of(trial.variant, point, simulated) : nullptr;
    try {
      if (result != nullptr) outcome = check_claim(trial.statement, *result, alpha_);
    } catch (const InputError&) {
      return {.verdict = Verdict::disagree};
    }
    throw_if_stopped();
  }
  return outcome;
}

// It must fail nowhere, and hold beyond doubt at some point where the claim failed. Those points come first, since
// most trials end there.
std::optional<std::string> HintFinder::hint_if_it_holds(const Trial& trial, const std::vector<Failure>& failures) {
  bool convinced = false;
  bool all_exact = true;
  std::set<std::size_t> tried;
  for (const Failure& failure : failures) {
    const ClaimOutcome outcome = outcome_of(trial, failure.point);
    if (outcome.verdict == Verdict::disagree || !outcome.applies) return std::nullopt;
    convinced |= is_convincing(outcome, failure.outcome);
    all_exact &= outcome.exact_decided;
    tried.insert(failure.point);
  }
  for (std::size_t point = 0; convinced && point < results_.size(); ++point)
    if (!tried.contains(point) && outcome_of(trial, point).verdict == Verdict::disagree) return std::nullopt;
  if (!convinced) return std::nullopt;
  return trial.hint + (all_exact ? "." : ", as far as the simulation can tell.");
}

std::vector<HintFinder::Trial> HintFinder::other_quantities(const Statement& statement, const Model& model) {
  const std::vector<formula::Call> observed = statement.observed(model);
  if (observed.empty()) return {};
  const std::string& subject = observed.front().name;
  if (statement.left && statement.about.find(subject) == std::string::npos) return {};
  const bool stands_alone = !statement.left || statement.about == subject;
  std::vector<Trial> trials;
  const auto add = [&](const std::string& replacement, const std::string& words, const std::string& remark,
                       Variant variant) {
    const std::string hint = stands_alone ? "The claim matches " + words
                                          : fmt::format("The claim holds with {} in place of {}", words, subject);
    if (auto changed = with_subject(statement, subject, replacement, model))
      trials.push_back({hint + remark, *std::move(changed), variant});
  };
  for (const auto& [replacement, words] : other_statistics(subject)) add(replacement, words, "", Variant::same);

  const Catalogue own = catalogue_of(model);
  const Catalogue wider = catalogue_of(variant_of(model, Variant::further_quantities).value_or(model));
  const Quantity* of_subject = own.find(quantity_in(subject));
  const bool of_distribution = own.find(subject) == nullptr && of_subject != nullptr;
  for (const Quantity& other : wider.quantities()) {
    const bool is_distribution = other.kind == Quantity::Kind::distribution;
    std::string name;
    if (is_distribution && of_distribution) name = other.name + "." + statistic_in(subject);
    if (is_distribution && statistic_in(subject) == "p_empty" && other.unit == Quantity::Unit::packets)
      name = other.name + ".pmf(0)";
    if (!of_distribution && (other.kind == Quantity::Kind::probability || other.kind == Quantity::Kind::rate))
      name = other.name;
    if (!name.empty() && name != subject)
      add(name, name, remark_on(other.name),
          own.find(other.name) != nullptr ? Variant::same : Variant::further_quantities);
  }
  return trials;
}

std::vector<HintFinder::Trial> HintFinder::other_models(const Statement& statement, const Model& model) {
  if (!model.capacity()) return {};
  std::vector<Trial> trials{
      {"The claim holds for a capacity that is one larger; slotq's capacity counts the packets in service", statement,
       Variant::larger_capacity},
      {"The claim holds for a capacity that is one smaller", statement, Variant::smaller_capacity}};
  if (model.slotted() != nullptr)
    trials.insert(trials.begin(),
                  {fmt::format("The claim holds under the other admission rule, \"admission\": \"{}\"",
                               model.slotted()->admission.arrivals_first ? "departures_first" : "arrivals_first"),
                   statement, Variant::other_admission});
  return trials;
}

std::vector<std::string> HintFinder::hints_for(const Statement& statement) {
  std::vector<Failure> failures;
  std::set<double> true_values;
  for (std::size_t point = 0; point < results_.size(); ++point) {
    ClaimOutcome outcome = outcome_of({"", statement}, point);
    if (outcome.exact || outcome.simulated) true_values.insert(outcome.exact.value_or(outcome.simulated.value_or(0)));
    if (outcome.verdict == Verdict::disagree) failures.push_back({point, std::move(outcome)});
  }
  if (failures.empty()) return {};
  const auto error_of = [](const Failure& failure) {
    return failure.outcome.exact ? 0 : failure.outcome.std_error.value_or(INFINITY);
  };
  const Failure& clearest = *std::min_element(
      failures.begin(), failures.end(), [&](const Failure& a, const Failure& b) { return error_of(a) < error_of(b); });
  const Model& model = results_[clearest.point]->model;

  std::vector<std::string> hints;
  const auto attempt = [&](const Trial& trial) {
    const std::optional<std::string> hint = hint_if_it_holds(trial, failures);
    if (hint) hints.push_back(*hint);
    return hint.has_value();
  };
  const auto attempt_proposal = [&](const Proposal& proposal) {
    Trial trial{proposal.hint, statement};
    trial.statement.amendment = proposal.amendment;
    return attempt(trial);
  };
  for (const Trial& trial : other_quantities(statement, model)) attempt(trial);
  for (const Trial& trial : other_models(statement, model)) attempt(trial);
  for (const Proposal& proposal : changes_of_form(statement, model)) attempt_proposal(proposal);

  // At a single point some constant often fits by chance, so it is given only for want of anything better.
  const bool is_value = statement.kind == Statement::Kind::value;
  const bool other_points = !is_value || true_values.size() > (clearest.outcome.exact ? 1 : 2);
  for (const bool as_factor : {false, true}) {
    const bool can_apply = is_value || (as_factor && statement.kind != Statement::Kind::pgf);
    if (!can_apply || (!hints.empty() && (!is_value || !other_points))) continue;
    for (const Proposal& proposal : constant_changes(model, clearest.outcome, as_factor, other_points))
      if (attempt_proposal(proposal)) break;
  }
  return hints;
}

}  // namespace slotq::study
