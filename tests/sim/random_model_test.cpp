// Properties of models that RapidCheck draws from all the slotted parts.
#include <doctest/doctest.h>
#include <fmt/core.h>
#include <rapidcheck.h>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "sim/engine.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/station.hpp"
#include "sim/tuned/pipeline.hpp"

namespace slotq::sim {
namespace {

int any_below(int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)); }

std::string any_of(const std::vector<std::string>& choices) {
  return choices[any_below(static_cast<int>(choices.size()))];
}

std::string any_count() {
  const double mean = 0.01 + 0.02 * any_below(12);
  return fmt::format(R"({{"type": "{}", "mean": {}}})", any_of({"poisson", "geometric", "bernoulli"}), mean);
}

std::string any_length() {
  return any_of(
      {"1", "2", R"({"type": "geometric", "mean": 1.7, "shift": 1})", R"({"type": "uniform", "min": 1, "max": 3})"});
}

// With `order_free`, neither a line nor the order within a slot has any effect on what is counted.
std::string any_model_text(bool order_free) {
  const std::string count = any_count();
  const std::string other = any_count();
  const std::string length = any_length();
  const std::string discipline = any_of({R"("priority")", R"("reservation")", R"("reservation", "count": 3)",
                                         order_free ? R"("priority")" : R"("fifo")"});
  std::string text = R"({"discipline": {"type": )" + discipline + R"(}, "arrivals": )";
  text += any_of({R"({"type": "iid", "count": )" + count + "}",
                  R"({"type": "two_class", "high_share": 0.3, "total": )" + count + "}",
                  R"({"type": "two_class", "high": )" + count + R"(, "low": )" + other + "}",
                  R"({"type": "two_class", "joint_pmf": [[0.8, 0.05, 0.05], [0.05, 0.03, 0.02]]})",
                  R"({"type": "sessions", "kinds": [{"starts": )" + count + R"(, "length": )" + length +
                      R"(}, {"length": 3, "rate": 2, "starts": {"type": "poisson", "mean": 0.01})" +
                      (order_free ? "" : R"(, "class": "high")") + "}]}"});
  text += R"(, "service": )" + any_length();
  text += any_of({"", "", "", R"(, "policy": {"N": 4})", R"(, "policy": {"T": 7})", R"(, "policy": {"N": 3, "T": 9})"});
  if (order_free) return text + "}";
  text += any_of(
      {"", R"(, "line": {"access": 0.9})", R"(, "line": {"access": [1, 0], "transitions": [[0.9, 0.1], [0.6, 0.4]]})"});
  return text + any_of({"", R"(, "capacity": 5)"}) + "}";
}

Model any_model(bool order_free) {
  const std::string text = any_model_text(order_free);
  try {
    return read_model(text);
  } catch (const UnstableModel&) {
    RC_DISCARD("unstable");
  }
}

void check_property(void (*property)()) {
  // RapidCheck takes its seed from here, and would otherwise choose one at random.
  setenv("RC_PARAMS", "seed=1 max_success=200", 0);
  CHECK(rc::check(property));
}

struct Accounts : StationEvents {
  void on_service(std::int64_t units) { work_done += units; }
  void on_offer(std::span<const PacketGroup> groups, std::int64_t /*content*/) {
    for (const PacketGroup& group : groups) offered += group.count;
  }
  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t count) {
    (cause == Cause::lost ? lost : served) += count;
  }

  std::int64_t offered = 0;
  std::int64_t lost = 0;
  std::int64_t served = 0;
  std::int64_t work_done = 0;
};

struct WatchedInputs : RandomInputs {
  using RandomInputs::RandomInputs;
  bool accessible() { return was_accessible = RandomInputs::accessible(); }
  std::int64_t service_time(PacketClass packet_class) {
    work_begun += last_service = RandomInputs::service_time(packet_class);
    return last_service;
  }

  bool was_accessible = false;
  std::int64_t work_begun = 0;
  std::int64_t last_service = 0;
};

TEST_CASE("packets and work are conserved in every slot") {
  check_property([] {
    const Model model = any_model(false);
    const InputLaws laws(*model.slotted());
    WatchedInputs inputs(laws, StreamKey{static_cast<std::uint64_t>(any_below(1000))}, scalar_kernels());
    Station station(*model.slotted());
    Accounts accounts;
    bool conserved = true;
    for (int slot = 0; slot < 2000; ++slot) {
      const bool should_work = station.content() > 0 && (!model.slotted()->policy || station.phase() == Phase::serving);
      const std::int64_t before = accounts.work_done;
      station.run_slot(inputs, accounts);
      const std::int64_t work_left = inputs.work_begun - accounts.work_done;
      conserved &= accounts.offered == accounts.served + accounts.lost + station.content();
      conserved &= accounts.work_done - before == (should_work && inputs.was_accessible ? 1 : 0);
      conserved &= work_left >= 0 && work_left <= (station.content() > 0 ? inputs.last_service : 0);
      conserved &= station.content() <= model.capacity().value_or(station.content());
    }
    RC_ASSERT(conserved);
  });
}

using Counts = std::map<std::string, std::vector<double>>;
const StreamKey counted_stream{7, 3};

Counts counts_of(const Tally& tally) {
  Counts counts;
  for (const auto& [name, sample] : tally.quantities) counts[name] = sample.bins;
  for (const auto& [name, ratio] : tally.ratios) counts[name] = {ratio.numerator, ratio.denominator};
  return counts;
}

Counts counts_of(const Model& model, const EngineOptions& options, const Window& window) {
  return counts_of(make_engine(model, options)->replicate(counted_stream, window));
}

// The tuned engine's own counts. Through make_engine(), the readable one would stand in for it without a word.
Tally tuned_tally(const Model& model, const Window& window) {
  const InputLaws laws(*model.slotted());
  const std::optional<Tally> tally = TunedPipeline(model, laws, scalar_kernels()).replicate(counted_stream, window);
  RC_ASSERT(tally.has_value());
  return tally.value_or(Tally{});
}

Window any_window() {
  const double warmup = any_below(3000);
  return {.warmup = warmup, .length = 1.0 + any_below(20000)};
}

TEST_CASE("the tuned engine counts what the readable one does") {
  check_property([] {
    const Model model = any_model(true);
    RC_PRE(TunedPipeline::objection(model).empty());
    const Window window = any_window();
    auto tuned = counts_of(tuned_tally(model, window));
    auto readable = counts_of(model, {.reference = true}, window);
    for (auto* counts : {&tuned, &readable})
      std::erase_if(*counts, [](const auto& entry) { return entry.first.starts_with("session_delay"); });
    RC_LOG() << model.source;
    RC_ASSERT(tuned.contains("content"));
    RC_ASSERT(tuned == readable);
  });
}

void check_vector_targets(const Model& model) {
  const Window window = any_window();
  const Counts scalar = counts_of(model, {.simd = "off"}, window);
  RC_LOG() << model.source;
  for (const Kernels* kernels : available_kernels())
    RC_ASSERT(counts_of(model, {.simd = kernels->name}, window) == scalar);
}

TEST_CASE("every vector target counts what the scalar code does") {
  check_property([] { check_vector_targets(any_model(false)); });
}

// Most of the models above go to the readable engine, which uses few of the kernels.
TEST_CASE("every vector target counts what the scalar code does in the tuned engine") {
  check_property([] {
    const Model model = any_model(false);
    RC_PRE(TunedPipeline::objection(model).empty());
    check_vector_targets(model);
  });
}

}  // namespace
}  // namespace slotq::sim
