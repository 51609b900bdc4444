#include <doctest/doctest.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "analytic/conservation.hpp"
#include "analytic/solve.hpp"
#include "app/study/run.hpp"
#include "model/read_model.hpp"
#include "sim/observers/work_balance.hpp"
#include "sim/rare/scope.hpp"
#include "sim/tuned/pipeline.hpp"
#include "tests/support/cases.hpp"

// What holds for every registered part: its description is true, and whoever has not opted in to it declines it.
namespace slotq::study {
namespace {

using nlohmann::json;

// One way to write a part, and the feature that it brings.
struct Example {
  const PartDescription* part;
  std::string text;
  Feature feature;
};

std::vector<Example> all_examples() {
  std::vector<Example> all;
  for (const PartDescription* part : part_descriptions()) {
    all.push_back({part, part->example, part->features.front()});
    for (std::size_t i = 0; i < part->more_examples.size(); ++i)
      all.push_back({part, part->more_examples[i], part->features.at(i + 1)});
  }
  return all;
}

// The example, in a two-class queue that every engine and solver takes without it.
Model model_with(const Example& example) {
  json model = json::parse(
      R"({"arrivals": {"type": "two_class", "total": {"type": "poisson", "mean": 0.2}, "high_share": 0.3}})");
  if (example.part->place == "admission") model["capacity"] = 5;
  model[example.part->place] = json::parse(example.text);
  return read_model(model.dump(), {}, SLOTQ_SOURCE_DIR "/configs");
}

bool has(const Features& features, const Feature& wanted) {
  return std::find(features.begin(), features.end(), wanted) != features.end();
}

bool any_note_has(const std::vector<std::string>& notes, std::string_view words) {
  return std::any_of(notes.begin(), notes.end(),
                     [&](const std::string& note) { return note.find(words) != std::string::npos; });
}

std::vector<const Coverage*> all_coverages() {
  std::vector<const Coverage*> all = analytic::solver_coverages();
  for (const Coverage* law : analytic::conservation_coverages()) all.push_back(law);
  all.insert(all.end(),
             {&sim::TunedPipeline::coverage(), &sim::rare_coverage(), &sim::WorkBalanceObserver::coverage()});
  return all;
}

// The keys of the schema's forms that have this type, or that have none.
void collect_keys(const json& definitions, const json& node, const std::string& type, std::set<std::string>& keys) {
  if (node.contains("$ref")) {
    const std::string target = node["$ref"];
    return collect_keys(definitions, definitions.at(target.substr(target.rfind('/') + 1)), type, keys);
  }
  if (node.contains("items")) return collect_keys(definitions, node["items"], type, keys);
  for (const json& form : node.value("anyOf", json::array())) collect_keys(definitions, form, type, keys);
  if (!node.contains("properties") || node["properties"].value("type", json::object()).value("const", "") != type)
    return;
  for (const auto& property : node["properties"].items()) keys.insert(property.key());
}

TEST_CASE("each part brings the features that it describes") {
  for (const Example& example : all_examples()) {
    CAPTURE(example.text);
    const Features features = model_with(example).features();
    const Features usual{independent_slots, two_classes, fifo_discipline, finite_capacity};
    CHECK(has(features, example.feature));
    for (const Feature& feature : features) CHECK(has(example.part->features + usual, feature));
  }
}

TEST_CASE("the schema and the manual have each part's keys") {
  const json definitions =
      json::parse(testing::read_text_file(SLOTQ_SOURCE_DIR "/docs/model.schema.json"))["definitions"];
  const std::string manual = testing::read_text_file(SLOTQ_SOURCE_DIR "/docs/reference/model-file.md");
  const auto is_in_manual = [&](const std::string& word) {
    return manual.find('"' + word + '"') != std::string::npos || manual.find('`' + word + '`') != std::string::npos;
  };
  for (const PartDescription* part : part_descriptions()) {
    CAPTURE(part->example);
    std::set<std::string> described(part->keys.begin(), part->keys.end());
    if (!part->type.empty()) described.insert("type");
    std::set<std::string> in_schema;
    collect_keys(definitions, definitions["slotted"]["properties"].at(part->place), part->type, in_schema);
    CHECK(in_schema == described);
    described.insert({part->place, part->type.empty() ? part->place : part->type});
    for (const std::string& word : described) CHECK_MESSAGE(is_in_manual(word), word);
  }
}

TEST_CASE("a feature that nobody has heard of is declined by all, by name") {
  const Feature unheard{"a new part"};
  for (const Coverage* coverage : all_coverages())
    CHECK(coverage->objection({independent_slots, fifo_discipline, unheard}).find("a new part") != std::string::npos);
}

TEST_CASE("features that are known only apart are declined together") {
  const Coverage apart("It", {{fifo_discipline, markov_line}, {fifo_discipline, threshold_policy}});
  CHECK(apart.objection({fifo_discipline, markov_line, threshold_policy}) ==
        "does not know an N-, T- or NT-policy together with a Markov line");
}

TEST_CASE("each part is taken only by the engines, solvers and laws that list it") {
  int declined_by_all_solvers = 0;
  for (const Example& example : all_examples()) {
    CAPTURE(example.text);
    const Model model = model_with(example);
    const Feature feature = example.feature;
    const Result result =
        run(model, {.solve = {.tail_to = 1e-3},
                    .simulate = {.budget = {.length = 2e5}, .rare = sim::Rare{1e-4, 0.001, sim::RareMethod::tilting}}});
    const sim::Simulation& simulated = result.simulated.value();
    const analytic::Solution& exact = result.exact.value();

    CHECK((simulated.engine == "tuned") == sim::TunedPipeline::coverage().knows(feature));
    if (simulated.engine == "reference") CHECK(any_note_has(simulated.notes, feature.phrase));
    CHECK(any_note_has(simulated.notes, "--rare does not apply") != sim::rare_coverage().knows(feature));
    if (!sim::WorkBalanceObserver::coverage().knows(feature))
      CHECK_FALSE(simulated.estimates.balances.contains("work"));

    // The first station of a row is solved as if it were alone.
    if (feature == queues_in_a_row) {
      CHECK_FALSE(exact.metrics.contains("station2.delay.mean"));
      CHECK(any_note_has(exact.notes, feature.phrase));
      continue;
    }
    const auto knows = [&](const Coverage* coverage) { return coverage->knows(feature); };
    const std::vector<const Coverage*> solvers = analytic::solver_coverages();
    if (std::any_of(solvers.begin(), solvers.end(), knows)) continue;
    ++declined_by_all_solvers;
    CHECK(exact.distributions.empty());
    for (const char* metric : {"delay.mean", "content.mean"}) CHECK_FALSE(exact.metrics.contains(metric));
    CHECK(any_note_has(exact.notes, feature.phrase));
    const std::vector<const Coverage*> laws = analytic::conservation_coverages();
    if (std::any_of(laws.begin(), laws.end(), knows)) continue;
    for (const char* metric : {"content.p_empty", "throughput"}) CHECK_FALSE(exact.metrics.contains(metric));
  }
  CHECK(declined_by_all_solvers > 0);
}

}  // namespace

}  // namespace slotq::study
