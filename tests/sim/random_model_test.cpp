// Properties of models that RapidCheck draws from all the slotted parts.
#include <doctest/doctest.h>
#include <fmt/core.h>
#include <rapidcheck.h>

#include <deque>
#include <functional>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "sim/engine.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/slotted/setup.hpp"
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

std::string any_count_arrivals() {
  const std::string count = any_count();
  const std::string length = any_length();
  return any_of(
      {R"({"type": "iid", "count": )" + count + "}",
       R"({"type": "markov", "transitions": [[0.9, 0.1], [0.3, 0.7]], "copies": 3, "counts": [0, )" + count + "]}",
       R"({"type": "dbmap", "D": [[[0.9, 0.05], [0.2, 0.3]], [[0, 0], [0.1, 0.2]], [[0.05, 0], [0, 0.2]]]})",
       R"({"type": "renewal", "gap": {"type": "uniform", "min": 1, "max": 19}, "batch": )" + length + "}"});
}

// The parts that any station of a row may have.
std::string any_station_keys() {
  std::string text = R"("service": )" + any_length();
  text += R"(, "discipline": {"type": )" +
          any_of({R"("fifo")", R"("priority")", R"("priority", "preemptive": "resume")",
                  R"("priority", "preemptive": "repeat")", R"("reservation")", R"("lifo")", R"("random")",
                  R"("smallest", "key": "service")", R"("smallest", "key": "arrival + 3 * class")"}) +
          "}";
  text += any_of(
      {"", "", R"(, "servers": 3)", R"(, "batch": {"min": 2, "max": 3})", R"(, "servers": 2, "batch": {"max": 2})"});
  text += any_of({"", "", R"(, "line": {"access": 0.9})", R"(, "line": {"work": {"type": "poisson", "mean": 2}})",
                  R"(, "line": {"access": [1, 0], "transitions": [[0.9, 0.1], [0.6, 0.4]]})",
                  R"(, "line": {"work": [3, 0], "transitions": [[0.9, 0.1], [0.6, 0.4]]})"});
  text += any_of({"", "", R"(, "policy": {"N": 3, "T": 9})", R"(, "policy": {"vacation": 4})",
                  R"(, "policy": {"N": 2, "vacation": 3, "vacations": "single", "setup": 2})",
                  R"(, "policy": {"setup": 1})"});
  return text + any_of({"", R"(, "capacity": 5)", R"(, "capacity": 4, "admission": "arrivals_first")"});
}

std::string any_row_text() {
  const std::string own_service = any_of({"", R"(, "service": 2)"});
  const std::string high = R"({"name": "a", "patience": 2, "arrivals": )" + any_count_arrivals() + own_service + "}";
  const std::string low = R"({"name": "b", "arrivals": )" + any_count_arrivals() + "}";
  const std::string alone = any_count_arrivals();
  std::string text = "{" + any_station_keys() + R"(, "arrivals": )";
  text += any_of(
      {alone, R"({"type": "classes", "classes": [)" + high + "," + low + "]}",
       R"({"type": "classes", "classes": [)" + high + "," + low + R"(, {"name": "c", "arrivals": )" + alone + "}]}",
       R"({"type": "two_class", "high_share": 0.3, "total": {"type": "poisson", "mean": 0.3}})",
       R"({"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": 0.05}, "length": 3},
                      {"starts": {"type": "poisson", "mean": 0.02}, "length": 2, "rate": 2, "class": "high"}]})"});
  text += any_of({"", "", R"(, "patience": {"type": "geometric", "mean": 3})"});
  if (any_below(3) == 0) text += R"(, "then": [{)" + any_station_keys() + "}]";
  return text + "}";
}

// Some parts are refused together, and some draws are unstable. Those are drawn again.
Model any_valid_model(const std::function<std::string()>& any_text) {
  for (;;) {
    try {
      return read_model(any_text());
    } catch (const ModelError&) {
    }
  }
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

// Follows one station through its events alone, and notes the first law that they break.
class Accounts : public StationEvents {
 public:
  explicit Accounts(const SlottedQueue& queue) : queue_(queue) {}

  void on_slot(const SlotStart& start) {
    const std::int64_t held = start.content - start.waiting;
    const Servers& servers = queue_.servers;
    require(offered == served + lost_ + abandoned_ + start.content, "each offered packet is present or has left");
    require(start.content <= queue_.admission.capacity.value_or(never), "the capacity holds");
    require(held >= 0 && held <= servers.places(), "the servers hold what they can");
    require(work_owed_ >= 0 && (start.content > 0 || work_owed_ == 0), "an empty station is owed no work");
    require(start.phase == Phase::serving || held == 0, "a server that is off holds nothing");
    if (start.phase == Phase::serving && start.waiting >= servers.batch_min)
      require(held >= servers.count * servers.batch_min, "no server idles while it could take packets");
    if (start.content == 0) require(slots_present_ == slots_stayed_, "Little's law holds for each busy period");
    slots_present_ += start.content;
    held_ = held;
    worked_ = 0;
  }
  void on_service(std::int64_t units) {
    work_owed_ -= units;
    worked_ += units;
  }
  void on_work(std::int64_t units) { work_owed_ += units; }
  void on_departure(const Packet& /*packet*/, std::int64_t delay) {
    require(delay >= 1, "a delay is at least 1");
    slots_stayed_ += delay;
  }
  void on_abandonment(const Packet& /*packet*/, std::int64_t stay) { slots_stayed_ += stay; }
  void on_offer(std::span<const PacketGroup> groups, std::int64_t content) {
    for (const PacketGroup& group : groups) offered += group.count;
    if (queue_.servers.serve_batches()) return;
    if (queue_.line.work.empty()) {
      require(worked_ == held_ * units, "each busy server works in an accessible slot");
    } else {
      require(worked_ == (held_ > 0 ? units : 0) || (worked_ < units && content == 0),
              "no unit is lost while a packet waits");
    }
  }
  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t count) {
    if (cause == Cause::lost) lost_ += count;
    if (cause == Cause::abandoned) abandoned_ += count;
    if (cause == Cause::served) served += count;
  }

  std::int64_t units = 0;  // that the line gives in this slot
  std::int64_t offered = 0;
  std::int64_t served = 0;
  std::string broken_law;

 private:
  void require(bool holds, const char* law) {
    if (!holds && broken_law.empty()) broken_law = law;
  }

  const SlottedQueue& queue_;
  std::int64_t lost_ = 0;
  std::int64_t abandoned_ = 0;
  std::int64_t work_owed_ = 0;
  std::int64_t slots_present_ = 0;
  std::int64_t slots_stayed_ = 0;
  std::int64_t held_ = 0;
  std::int64_t worked_ = 0;
};

struct WatchedStation : RandomInputs {
  WatchedStation(const SlottedSetup::OfStation& own, const StreamKey& key, const StationOptions& options)
      : RandomInputs(own.laws, key, scalar_kernels()), station(own.queue, options), accounts(own.queue) {}

  std::int64_t line_units() {
    accounts.units = RandomInputs::line_units();
    return accounts.units;
  }

  Station station;
  Accounts accounts;
};

void check_conservation(const Model& model) {
  const SlottedSetup setup(model, scalar_kernels());
  const StreamKey key{static_cast<std::uint64_t>(any_below(1000))};
  const bool sizes_on_admission = any_below(2) == 1;
  std::deque<WatchedStation> row;
  for (const SlottedSetup::OfStation& own : setup.stations) {
    row.emplace_back(own, key.branch(row.size()),
                     StationOptions{sizes_on_admission && !own.queue.servers.serve_batches(), true});
    if (row.size() > 1) row.back().source().connect(row[row.size() - 2].station.output());
  }
  for (int slot = 0; slot < 2000; ++slot)
    for (WatchedStation& watched : row) {
      watched.station.output().clear();
      watched.station.run_slot(watched, watched.accounts);
    }
  RC_LOG() << model.source;
  for (std::size_t i = 0; i < row.size(); ++i) {
    RC_ASSERT(row[i].accounts.broken_law == "");
    if (i > 0) RC_ASSERT(row[i].accounts.offered == row[i - 1].accounts.served);
  }
}

TEST_CASE("packets and work are conserved in every slot") {
  check_property([] { check_conservation(any_model(false)); });
  check_property([] {
    for (int i = 0; i < 5; ++i) check_conservation(any_valid_model(any_row_text));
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
