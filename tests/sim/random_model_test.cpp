// Properties of models that RapidCheck draws from all the slotted parts.
#include <doctest/doctest.h>
#include <fmt/core.h>
#include <rapidcheck.h>

#include <deque>
#include <functional>
#include <numeric>

#include "model/error.hpp"
#include "model/read_model.hpp"
#include "sim/engine.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/observers/further_observers.hpp"
#include "sim/slotted/readable_run.hpp"
#include "sim/slotted/row.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/setup.hpp"
#include "sim/station/station.hpp"
#include "sim/statistics/pool.hpp"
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

// The parts of the five papers.
std::string any_model_text() {
  const std::string count = any_count();
  const std::string other = any_count();
  const std::string length = any_length();
  const std::string discipline =
      any_of({R"("priority")", R"("reservation")", R"("reservation", "count": 3)", R"("fifo")"});
  std::string text = R"({"discipline": {"type": )" + discipline + R"(}, "arrivals": )";
  text += any_of({R"({"type": "iid", "count": )" + count + "}",
                  R"({"type": "two_class", "high_share": 0.3, "total": )" + count + "}",
                  R"({"type": "two_class", "high": )" + count + R"(, "low": )" + other + "}",
                  R"({"type": "two_class", "joint_pmf": [[0.8, 0.05, 0.05], [0.05, 0.03, 0.02]]})",
                  R"({"type": "sessions", "kinds": [{"starts": )" + count + R"(, "length": )" + length +
                      R"(}, {"length": 3, "rate": 2, "starts": {"type": "poisson", "mean": 0.01})" +
                      any_of({"", R"(, "class": "high")"}) + "}]}"});
  text += R"(, "service": )" + any_length();
  text += any_of({"", "", "", R"(, "policy": {"N": 4})", R"(, "policy": {"T": 7})", R"(, "policy": {"N": 3, "T": 9})"});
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

Model any_model() { return any_valid_model(any_model_text); }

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
  check_property([] { check_conservation(any_model()); });
  check_property([] {
    for (int i = 0; i < 5; ++i) check_conservation(any_valid_model(any_row_text));
  });
}

using Counts = std::map<std::string, std::vector<double>>;
const StreamKey counted_stream{7, 3};

Counts counts_of(const Tally& tally) {
  Counts counts;
  for (const auto& [name, sample] : tally.quantities) counts[name] = sample.listed().bins;
  for (const auto& [name, ratio] : tally.ratios) counts[name] = {ratio.numerator, ratio.denominator};
  return counts;
}

// The tuned engine's own counts. Through make_engine(), the readable one would stand in for it without a word.
Tally tuned_tally(const SlottedSetup& setup, const Window& window) {
  RC_ASSERT(TunedPipeline::objection(setup) == "");
  const std::optional<Tally> tally = TunedPipeline(setup).replicate(counted_stream, window);
  RC_ASSERT(tally.has_value());
  return tally.value_or(Tally{});
}

Window any_window() {
  const double warmup = any_below(3000);
  return {.warmup = warmup, .length = 1.0 + any_below(20000)};
}

// The Inputs of the readable engine, but with the line that the tuned one draws. These lines have a stride of 8 slots,
// so their path is the same in blocks of any multiple of 512.
class WithBlockLine : public RandomInputs {
 public:
  WithBlockLine(const SlottedSetup& setup, const Window& window)
      : RandomInputs(setup.first().laws, counted_stream, setup.kernels) {
    constexpr double block_slots = 2048;
    const BlockLineLaws laws(setup.first().queue.line);
    BlockLine line(laws, counted_stream, setup.kernels);
    for (const double stage : {window.warmup, window.length})
      for (double done = 0; done < stage; done += block_slots) {
        const auto slots = static_cast<Int>(std::min(block_slots, stage - done));
        line.advance(slots);
        for (Int t = 0; t < slots; ++t) units_.push_back(line.tick_through(t) - line.tick_through(t - 1));
      }
  }

  std::int64_t line_units() {
    const std::int64_t units = units_.front();
    units_.pop_front();
    return units;
  }

 private:
  std::deque<std::int64_t> units_;
};

Tally readable_tally(const SlottedSetup& setup, const Window& window) {
  if (setup.stations.size() > 1) return run_readable(setup, counted_stream, window);
  WithBlockLine inputs(setup, window);
  AllObservers observers(setup.first().queue, setup.first().catalogue);
  Station station(setup.first().queue, {.sizes_on_admission = observers.need_sizes_on_admission()});
  while (static_cast<double>(station.slot()) < window.warmup) station.run_slot(inputs, observers);
  observers.start_measuring();
  while (static_cast<double>(station.slot()) < window.warmup + window.length) station.run_slot(inputs, observers);
  Tally tally = observers.tally({station.slot(), window.warmup});
  add_overdue_packets(setup.first().queue, station, window.warmup, tally);
  return tally;
}

// A station for which no count depends on the order within a slot.
std::string any_order_free_station(bool has_classes, bool is_in_row) {
  const std::string service = any_length();
  std::string text = R"("service": )" + service + R"(, "discipline": {"type": )";
  text += has_classes ? any_of({R"("priority")", R"("priority")", R"("reservation")", R"("reservation", "count": 3)",
                                R"("priority", "preemptive": "resume")", R"("priority", "preemptive": "repeat")"})
                      : any_of({R"("fifo")", R"("fifo")", R"("fifo")", R"("lifo")", R"("smallest", "key": "service")"});
  text += "}" + any_of({"", "", "", "", R"(, "servers": 2)", R"(, "servers": 3)", R"(, "servers": 7)",
                        R"(, "servers": 20)", R"(, "servers": 45)", R"(, "batch": {"min": 2, "max": 3})",
                        R"(, "batch": {"max": 12})", R"(, "servers": 2, "batch": {"max": 2})"});
  text += any_of({"", "", "", "", "", R"(, "policy": {"N": 4})", R"(, "policy": {"T": 7})",
                  R"(, "policy": {"N": 3, "T": 9})", R"(, "policy": {"T": 3000})",
                  R"(, "policy": {"vacation": {"type": "uniform", "min": 1, "max": 30}, "N": 2})",
                  R"(, "policy": {"vacation": 3, "vacations": "single", "setup": {"type": "poisson", "mean": 2}})"});
  text += any_of(
      {"", "", "", R"(, "capacity": 2)", R"(, "capacity": 9)", R"(, "capacity": 4, "admission": "arrivals_first")"});
  if (is_in_row) return text + any_of({"", "", R"(, "line": {"work": 2})"});
  return text +
         any_of({"", "", "", R"(, "line": {"access": 0.8})", R"(, "line": {"work": {"type": "poisson", "mean": 2}})",
                 R"(, "line": {"access": [1, 0], "transitions": [[0.9, 0.1], [0.3, 0.7]]})",
                 R"(, "line": {"work": [3, 0], "transitions": [[0.9, 0.1], [0.3, 0.7]]})"});
}

std::string any_order_free_text() {
  const auto count = [] {
    return R"({"type": "poisson", "mean": )" + any_of({"0.02", "0.1", "0.2", "0.4", "0.8"}) + "}";
  };
  const auto process = [&] {
    return any_of({R"({"type": "iid", "count": )" + count() + "}",
                   R"({"type": "renewal", "gap": {"type": "uniform", "min": 1, "max": 19}, "batch": 2})"});
  };
  const auto own_services = any_below(2) == 0;
  const auto traffic_class = [&](int slots) {
    if (!own_services) return R"({"arrivals": )" + process() + "}";
    return fmt::format(R"({{"arrivals": {}, "service": {}}})", process(), slots);
  };
  const auto sessions = [](const char* other_class) {
    return fmt::format(
        R"({{"type": "sessions", "kinds": [{{"starts": {{"type": "poisson", "mean": 0.07}}, "length": {}}},
                       {{"starts": {{"type": "poisson", "mean": 0.02}}, "length": 3, "rate": 2, "class": "{}"}}]}})",
        any_length(), other_class);
  };
  const bool has_classes = any_below(2) == 0;
  const bool is_row = any_below(4) == 0;
  std::string text = "{" + any_order_free_station(has_classes, is_row) + R"(, "arrivals": )";
  if (has_classes) {
    std::string list = traffic_class(1);
    for (int more = 1 + any_below(4); more > 0; --more) list += ", " + traffic_class(1 + more % 2);
    text += any_of({R"({"type": "two_class", "high_share": 0.3, "total": )" + count() + "}",
                    R"({"type": "two_class", "high": )" + count() + R"(, "low": )" + count() + "}",
                    R"({"type": "two_class", "joint_pmf": [[0.8, 0.05, 0.05], [0.05, 0.03, 0.02]]})",
                    R"({"type": "classes", "classes": [)" + list + "]}", sessions("high")});
  } else {
    text += any_of({process(), process(), sessions("low")});
  }
  text += any_of({"", "", "", R"(, "patience": {"type": "geometric", "mean": 4})"});
  if (is_row) text += R"(, "then": [{)" + any_order_free_station(has_classes, true) + "}]";
  text += any_of(
      {"", R"(, "measure": ["wait", "queue"])",
       R"(, "measure": ["content_early", "content_at_arrival", "content_at_departure", "busy_period", "interdeparture", "age", "peak_age"])",
       R"(, "measure": ["work"])", R"(, "measure": ["active_sessions", "arrivals_per_slot"])",
       R"(, "measure": ["active_sessions.1"])", R"(, "measure": ["build_up"])",
       has_classes ? R"(, "measure": ["content.high"])" : R"(, "measure": ["content.serving"])"});
  return text + "}";
}

// The values by which two histograms differ.
double distance(std::vector<double> a, std::vector<double> b) {
  a.resize(std::max(a.size(), b.size()));
  b.resize(a.size());
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                               [](double x, double y) { return std::abs(x - y); });
}

// Removes the case in which the engines read their streams differently. The room server draws the patience of lost
// packets too, which does not matter if it is constant.
Model with_same_streams(Model model) {
  const SlottedSetup setup(model, scalar_kernels());
  for (std::size_t i = 0; i < setup.stations.size(); ++i) {
    SlottedQueue& queue = i == 0 ? std::get<SlottedQueue>(model.queue) : model.then[i - 1];
    if (server_form_of(setup.stations[i]) == &room_server_form && queue.admission.capacity)
      for (std::optional<PlacedLaw>& patience : queue.patience.by_class)
        if (patience) patience->law = Distribution::constant(3);
  }
  return model;
}

void check_same_counts(const Model& model) {
  const SlottedSetup setup(model, scalar_kernels());
  const Window window = any_window();
  const Counts tuned = counts_of(tuned_tally(setup, window));
  const Counts readable = counts_of(readable_tally(setup, window));
  std::string differing;
  for (const auto& [name, counts] : readable) {
    const auto has = [&, &own = name](const char* word) { return own.find(word) != std::string::npos; };
    // These depend on the order within a slot, or count the work at other moments.
    if (has("session_delay") || has("balance.work") ||
        (has("total_delay") && model.slotted()->servers.places() + model.slotted()->line.work.size() > 1))
      continue;
    // The readable engine counts a wait when it ends, and the tuned one when the packet departs.
    constexpr double most_in_service_at_both_ends = 50;
    if (!tuned.contains(name) || distance(tuned.at(name), counts) > (has("wait") ? most_in_service_at_both_ends : 0))
      differing += name + " ";
  }
  if (!differing.empty()) RC_FAIL(differing + "differ in " + model.source);
  RC_ASSERT(readable.contains("content"));
}

// Mostly the stations that have a server of their own kind, of which the others draw few.
std::string any_simple_station_text() {
  const bool has_classes = any_below(2) == 0;
  const std::string count = R"({"type": "poisson", "mean": )" + any_of({"0.05", "0.3", "0.45", "0.7", "3"}) + "}";
  // Sessions of one class may still have a service law for each.
  const bool has_sessions = !has_classes && any_below(3) == 0;
  std::string text = R"({"arrivals": {"type": )";
  if (has_sessions) {
    text += R"("sessions", "kinds": [{"length": 1, "starts": )" + count + "}]";
  } else {
    text += (has_classes ? R"("two_class", "high_share": 0.4, "total": )" : R"("iid", "count": )") + count;
  }
  text +=
      R"(}, "service": )" +
      any_of({"1", any_length(), has_classes || has_sessions ? R"({"high": 2, "low": )" + any_length() + "}" : "2"});
  text += R"(, "discipline": {"type": )" +
          (has_classes
               ? any_of({R"("priority")", R"("priority", "preemptive": "resume")",
                         R"("priority", "preemptive": "repeat")", R"("reservation")", R"("reservation", "count": 4)"})
               : any_of({R"("fifo")", R"("lifo")", R"("smallest", "key": "service")",
                         R"("smallest", "key": "arrival - 7.3*service")", R"("smallest", "key": "-arrival")"}));
  text += "}" + any_of({"", "", R"(, "capacity": 1)", R"(, "capacity": 6)",
                        R"(, "patience": {"type": "geometric", "mean": 9})", R"(, "patience": 2500)",
                        R"(, "patience": 3, "capacity": 4)"});
  text += any_of({"", "", R"(, "line": {"access": 0.8})",
                  R"(, "line": {"access": [1, 0], "transitions": [[0.99, 0.01], [0.04, 0.96]]})"});
  text += any_of({"", "", "", R"(, "servers": 3)", R"(, "policy": {"N": 5, "T": 20})",
                  R"(, "servers": 2, "policy": {"N": 3})", R"(, "policy": {"T": 12, "setup": 3})",
                  R"(, "policy": {"N": 2, "vacation": 7})"});
  return text +
         any_of({"", R"(, "measure": ["wait", "queue"])", R"(, "measure": ["work"])",
                 R"(, "measure": ["age", "content_at_arrival"])"}) +
         "}";
}

// Many servers at a load near 1, so that packets wait for them.
std::string any_crowded_station_text() {
  const int servers = std::stoi(any_of({"12", "13", "33", "64", "257", "1000"}));
  return fmt::format(
      R"({{"arrivals": {{"type": "two_class", "high_share": 0.4, "total": {{"type": "poisson", "mean": 0.98}}}},
          "servers": {0}, "service": {{"type": "geometric", "mean": {0}, "shift": 1}}, "discipline": {{"type": {1}}}{2}}})",
      servers, any_of({R"("priority")", R"("reservation", "count": 2)", R"("priority", "preemptive": "resume")"}),
      any_of({"", R"(, "patience": 20)", R"(, "patience": 20, "policy": {"N": 9})",
              fmt::format(R"(, "capacity": {})", servers), fmt::format(R"(, "capacity": {})", servers + 5)}));
}

TEST_CASE("the tuned engine counts what the readable one does") {
  check_property([] {
    const Model model = any_valid_model(any_crowded_station_text);
    if (server_form_of(SlottedSetup(model, scalar_kernels()).first()) != nullptr) check_same_counts(model);
  });
  check_property([] {
    for (int i = 0; i < 4; ++i) check_same_counts(with_same_streams(any_valid_model(any_simple_station_text)));
  });
  check_property([] {
    for (int i = 0; i < 8; ++i) check_same_counts(with_same_streams(any_valid_model(any_order_free_text)));
  });
}

TEST_CASE("a replication that overflows the tuned engine keeps its rare long service") {
  for (const char* kind : {"resume", "repeat"}) {
    const Model model = read_model(fmt::format(
        R"({{"arrivals": {{"type": "two_class", "total": {{"type": "poisson", "mean": 0.5}}, "high_share": 0.9}},
            "service": {{"type": "mixture", "weights": [0.999998, 2e-6], "of": [1, 60000]}},
            "discipline": {{"type": "priority", "preemptive": "{}"}}}})",
        kind));
    const SlottedSetup setup(model, scalar_kernels());
    const Window window{.warmup = 0, .length = 2e5};
    int overflows = 0;
    for (std::uint64_t replication = 0; replication < 30; ++replication) {
      const std::optional<Tally> tuned = TunedPipeline(setup).replicate({1, replication}, window);
      const Tally readable = run_readable(setup, {1, replication}, window);
      overflows += tuned ? 0 : 1;
      if (tuned) CHECK(counts_of(*tuned).at("content") == counts_of(readable).at("content"));
      if (!tuned) CHECK(readable.quantities.at("content").most > 1000);
    }
    if (kind == std::string("repeat")) CHECK(overflows > 0);
  }
}

void check_vector_targets(const Model& model) {
  const Window window = any_window();
  const Counts scalar = counts_of(tuned_tally(SlottedSetup(model, scalar_kernels()), window));
  for (const Kernels* kernels : available_kernels())
    if (counts_of(tuned_tally(SlottedSetup(model, *kernels), window)) != scalar)
      RC_FAIL(kernels->name + (" differs in " + model.source));
}

TEST_CASE("every vector target counts what the scalar code does") {
  check_property([] {
    check_vector_targets(any_model());
    check_vector_targets(any_valid_model(any_simple_station_text));
    check_vector_targets(any_valid_model(any_row_text));
    check_vector_targets(any_valid_model(any_order_free_text));
  });
}

// Where a chain or the order within a slot matters, the engines draw different paths. Each then gives independent
// replications, whose means must agree: with these seeds, to 4.5 standard errors of their difference.
TEST_CASE("the tuned engine agrees in law with the readable one") {
  check_property([] {
    constexpr int replications = 40;
    const Model model = any_below(3) == 0 ? any_model() : any_valid_model(any_row_text);
    const SlottedSetup setup(model, kernels_named("auto"));
    const TunedPipeline pipeline(setup);
    const Window window{.warmup = 500, .length = 4000};
    Pool tuned;
    Pool readable;
    for (std::uint64_t i = 0; i < replications; ++i) {
      tuned += Pool(pipeline.replicate({1, i}, window).value());
      readable += Pool(run_readable(setup, {2, i}, window));
    }
    for (const auto& [name, one] : readable.quantities) {
      const PooledQuantity& other = tuned.quantities.at(name);
      const double error = std::hypot(one.mean_error(), other.mean_error());
      const bool is_well_measured = one.n.count == replications && one.mean_error() > 0 && other.mean_error() > 0;
      if (is_well_measured && std::abs(one.all.mean - other.all.mean) > 4.5 * error)
        RC_FAIL(fmt::format("{} is {} and {} in {}", name, one.all.mean, other.all.mean, model.source));
    }
  });
}

}  // namespace
}  // namespace slotq::sim
