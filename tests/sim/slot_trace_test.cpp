// Slots worked out by hand.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <map>

#include "model/catalogue.hpp"
#include "model/read_model.hpp"
#include "sim/observers/further_observers.hpp"
#include "sim/slotted/readable_run.hpp"
#include "sim/slotted/row.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {
namespace {

using Slots = std::vector<std::int64_t>;

// The arrivals of a slot are a string of H, M and L, which fifo takes in the order written. Each list of draws starts
// again when it has ended.
struct Script {
  std::map<std::int64_t, std::string> arriving;
  Slots services{1};
  Slots units{1};  // of the line, by slot
  Slots timers{};  // patience, vacations and set-up times, in the order in which they are drawn
  Slots picks{0};
  std::string classes = "LH";

  std::int64_t line_units() { return next_of(units); }
  static void move_line() {}
  void arrivals(std::int64_t now, SessionBook& /*book*/, std::vector<PacketGroup>& groups) {
    for (const char letter : arriving[now]) groups.push_back({1, classes.find(letter)});
  }
  std::int64_t service_time(PacketClass /*packet_class*/) { return next_of(services); }
  std::int64_t pick(std::int64_t /*count*/) { return next_of(picks); }
  std::int64_t patience(PacketClass /*packet_class*/) { return next_of(timers); }
  std::int64_t vacation() { return next_of(timers); }
  std::int64_t setup() { return next_of(timers); }

  static std::int64_t next_of(Slots& draws) {
    std::rotate(draws.begin(), draws.begin() + 1, draws.end());
    return draws.back();
  }
};

struct Log : StationEvents {
  void on_slot(const SlotStart& start) {
    contents += std::to_string(start.content);
    phases += "eas"[static_cast<int>(start.phase)];
  }
  void on_departure(const Packet& packet, std::int64_t delay) {
    departures += fmt::format("{}{}>{} ", classes[packet.packet_class], packet.arrival, packet.arrival + delay);
  }
  void on_abandonment(const Packet& packet, std::int64_t stay) {
    departures += fmt::format("{}{}x{} ", classes[packet.packet_class], packet.arrival, packet.arrival + stay);
  }
  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t count) {
    lost += cause == Cause::lost ? count : 0;
  }
  void on_cycle(const Cycle& cycle) { cycles.push_back(cycle); }

  std::string contents;
  std::string phases;
  std::string classes;
  std::string departures;  // class, arrival slot > departure slot, with x in place of > if it abandons
  std::int64_t lost = 0;
  std::vector<Cycle> cycles;
};

Model model_with(const std::string& parts, std::size_t classes = 2) {
  std::string list;
  for (std::size_t i = 0; i < classes; ++i)
    list += fmt::format(
        R"({}{{"name": "{}", "arrivals": {{"type": "iid", "count": {{"type": "poisson", "mean": 0.01}}}}}})",
        i > 0 ? "," : "", std::array{"high", "middle", "low"}[i]);
  return read_model(R"({"arrivals": {"type": "classes", "classes": [)" + list + "]}" + parts + "}");
}

Log play(const std::string& parts, Script script, int slots) {
  Station station(*model_with(parts, script.classes.size()).slotted());
  Log log;
  log.classes = script.classes;
  for (int slot = 0; slot < slots; ++slot) station.run_slot(script, log);
  return log;
}

// The values of a sample, in increasing order.
std::string listed(const Sample& sample) {
  std::string values;
  for (std::size_t value = 0; value < sample.bins.size(); ++value)
    for (int i = 0; i < sample.bins[value]; ++i) values += std::to_string(value);
  return values;
}

std::string measured(const std::string& name, const std::string& parts, Script script, int slots) {
  const Model model = model_with(parts + R"(, "measure": [")" + name + R"("])");
  AllObservers observers(*model.slotted(), catalogue_of(model));
  Station station(*model.slotted(), {.sizes_on_admission = observers.need_sizes_on_admission()});
  for (int slot = 0; slot < slots; ++slot) station.run_slot(script, observers);
  return listed(observers.tally({slots, 0}).quantities.at(name));
}

const Script mixed{{{0, "LLL"}, {1, "H"}, {2, "L"}, {3, "H"}, {4, "H"}}, {3}};

TEST_CASE("fifo serves in order of arrival, from the slot after it") {
  CHECK(play("", mixed, 22).departures == "L0>3 L0>6 L0>9 H1>12 L2>15 H3>18 H4>21 ");
  CHECK(play("", {{{0, "LL"}, {2, "L"}}}, 5).contents == "02110");
}

TEST_CASE("priority passes every waiting low packet, but not the one in service") {
  CHECK(play(R"(, "discipline": {"type": "priority"})", mixed, 22).departures ==
        "L0>3 H1>6 H3>9 H4>12 L0>15 L0>18 L2>21 ");
}

TEST_CASE("a high packet takes the place that the one before it reserved") {
  CHECK(play(R"(, "discipline": {"type": "reservation"})", mixed, 22).departures ==
        "L0>3 H1>6 L0>9 L0>12 H3>15 L2>18 H4>21 ");
  CHECK(play(R"(, "discipline": {"type": "reservation", "count": 2})", mixed, 22).departures ==
        "L0>3 H1>6 H3>9 L0>12 L0>15 H4>18 L2>21 ");
}

TEST_CASE("an interrupted service resumes") {
  CHECK(play("", {{{0, "LL"}}, {2}, {1, 1, 0, 0, 1, 0, 1, 1, 1}}, 9).departures == "L0>4 L0>7 ");
}

TEST_CASE("a departure makes room for the arrivals of its slot, and high packets go in first") {
  const Log log = play(R"(, "capacity": 2, "discipline": {"type": "priority"})", {{{0, "LLL"}, {1, "LH"}}}, 5);
  CHECK(log.departures == "L0>1 H1>2 L0>3 ");
  CHECK(log.lost == 2);
}

TEST_CASE("with arrivals first, a departure makes no room until the next slot") {
  const Log log = play(R"(, "capacity": 2, "admission": "arrivals_first")", {{{0, "LL"}, {1, "H"}, {2, "HH"}}}, 5);
  CHECK(log.departures == "L0>1 L0>2 H2>3 ");
  CHECK(log.lost == 2);
}

// Services take 2 slots, and the third arrival of slot 0 is lost.
//   slot      0  1  2  3  4  5  6  7  8  9 10
//   content   0  2  2  2  2  1  1  0  0  1  1
//   arrivals LLL    H                 L
//   departs         L     L     H           L
TEST_CASE("the further quantities are read where their definitions say") {
  const auto values_of = [](const std::string& name) {
    return measured(name, R"(, "capacity": 2)", {{{0, "LLL"}, {2, "H"}, {8, "L"}}, {2}}, 12);
  };
  CHECK(values_of("wait") == "0022");
  CHECK(values_of("wait.high") == "2");
  CHECK(values_of("queue") == "000000001111");
  CHECK(values_of("content_early") == "000000111122");
  CHECK(values_of("content_at_arrival") == "00001");
  CHECK(values_of("content_at_departure") == "0012");
  CHECK(values_of("content.high") == "000000001111");
  CHECK(values_of("work") == "000011223344");
  CHECK(values_of("busy_period") == "26");
  CHECK(values_of("interdeparture") == "224");
  CHECK(values_of("age") == "334556678");
  CHECK(values_of("peak_age") == "68");
}

TEST_CASE("the content of a phase counts the slots of that phase alone") {
  const Script script{{{1, "L"}, {3, "L"}}};
  CHECK(measured("content.accumulating", R"(, "policy": {"N": 2})", script, 8) == "11");
  CHECK(measured("content.serving", R"(, "policy": {"N": 2})", script, 8) == "12");
}

// The two cycles of Feyaerts, thesis section 7.2: N is reached in the first, and the timer runs out in the second.
TEST_CASE("the NT-policy switches on at whichever comes first") {
  const Script script{
      {{2, "L"}, {4, "L"}, {5, "L"}, {7, "L"}, {8, "L"}, {11, "L"}, {14, "L"}, {17, "L"}, {18, "L"}, {20, "L"}}};
  const Log log = play(R"(, "policy": {"N": 3, "T": 5})", script, 23);
  CHECK(log.phases == "eeeaaassssseaaaaassssse");
  REQUIRE(log.cycles.size() == 2);
  CHECK(log.cycles[0].durations == std::array<std::int64_t, 3>{3, 3, 5});
  CHECK(log.cycles[0].n_reached);
  CHECK(log.cycles[1].durations == std::array<std::int64_t, 3>{1, 5, 5});
  CHECK_FALSE(log.cycles[1].n_reached);
}

TEST_CASE("the pure policies wait for their own threshold alone") {
  CHECK(play(R"(, "policy": {"N": 2})", {{{0, "L"}, {7, "L"}}}, 11).departures == "L0>8 L7>9 ");
  CHECK(play(R"(, "policy": {"T": 3})", {{{0, "LL"}, {1, "L"}}}, 8).departures == "L0>4 L0>5 L1>6 ");
  CHECK(play(R"(, "policy": {"N": 2})", {{{0, "LL"}}}, 4).cycles.at(0).durations ==
        std::array<std::int64_t, 3>{1, 0, 2});
}

TEST_CASE("lifo takes the packet inserted last, and interrupts no service") {
  CHECK(play(R"(, "discipline": {"type": "lifo"})", mixed, 22).departures == "L0>3 H3>6 H4>9 L2>12 H1>15 L0>18 L0>21 ");
}

TEST_CASE("random order takes the packet that is drawn") {
  const Script script{.arriving = {{0, "L"}, {1, "L"}, {2, "L"}, {3, "L"}}, .services = {3}, .picks = {1, 0}};
  CHECK(play(R"(, "discipline": {"type": "random"})", script, 13).departures == "L0>3 L2>6 L1>9 L3>12 ");
}

TEST_CASE("smallest takes the least key, and of equal keys the first inserted") {
  const Script jobs{{{0, "L"}, {1, "L"}, {2, "L"}, {3, "H"}}, {4, 3, 1, 3}};
  CHECK(play(R"(, "discipline": {"type": "smallest", "key": "service"})", jobs, 12).departures ==
        "L0>4 L2>5 L1>8 H3>11 ");
  // The deadlines are 3, 3, 3, 1, 5, 3 and 4.
  CHECK(play(R"j(, "discipline": {"type": "smallest", "key": "arrival+(class==1 ? 0 : 3)"})j", mixed, 22).departures ==
        "L0>3 H1>6 L0>9 L0>12 H3>15 H4>18 L2>21 ");
}

TEST_CASE("priority orders any number of classes") {
  const Script script{.arriving = {{0, "LM"}, {1, "LMH"}}, .services = {2}, .classes = "LMH"};
  CHECK(play(R"(, "discipline": {"type": "priority"})", script, 11).departures == "M0>2 H1>4 M1>6 L0>8 L1>10 ");
}

TEST_CASE("a preempted packet resumes its service, or starts a new one") {
  const Script script{{{0, "L"}, {1, "L"}, {2, "H"}}, {3, 5, 2, 1}};
  // L0 has had 2 of its 3 slots when H2, which needs 5, puts it out. Under repeat it then draws 5, and H2 draws 2.
  CHECK(play(R"(, "discipline": {"type": "priority", "preemptive": "resume"})", script, 12).departures ==
        "H2>7 L0>8 L1>10 ");
  CHECK(play(R"(, "discipline": {"type": "priority", "preemptive": "repeat"})", script, 12).departures ==
        "H2>4 L0>9 L1>10 ");
}

TEST_CASE("of several servers, that of the lowest class and the latest packet is preempted") {
  const Script script{.arriving = {{0, "L"}, {1, "L"}, {2, "M"}, {3, "H"}}, .services = {5}, .classes = "LMH"};
  // L1 is out from slot 3 until L0 leaves in slot 5, and has 3 slots left then.
  CHECK(play(R"(, "servers": 3, "discipline": {"type": "priority", "preemptive": "resume"})", script, 8).departures ==
        "L0>5 M2>7 ");
  CHECK(play(R"(, "servers": 3, "discipline": {"type": "priority", "preemptive": "resume"})", script, 9).contents ==
        "012344332");
}

TEST_CASE("several servers share the queue and the line") {
  const Script script{{{0, "LLL"}, {1, "H"}}, {4, 1, 1, 3}};
  CHECK(play(R"(, "servers": 2)", script, 7).departures == "L0>1 L0>2 L0>4 H1>5 ");
  CHECK(play(R"(, "servers": 2)", {{{0, "L"}, {1, "H"}}, {2}, {1, 1, 0, 1, 1}}, 5).departures == "L0>3 H1>4 ");
}

TEST_CASE("a batch needs its least size, and departs together") {
  const Script script{{{0, "L"}, {2, "L"}, {3, "HHHH"}, {8, "L"}}, {2}};
  CHECK(play(R"(, "batch": {"min": 2, "max": 3})", script, 11).departures == "L0>4 L2>4 H3>6 H3>6 H3>6 H3>10 L8>10 ");
}

TEST_CASE("a line's spare units go to the next packet, and are lost if none waits") {
  const Script script{{{0, "LLL"}, {3, "H"}}, {2}, {9, 3, 0, 5, 1, 1}};
  CHECK(play(R"(, "line": {"work": 2})", script, 6).departures == "L0>1 L0>3 L0>3 H3>5 ");
}

// The run starts with a vacation that began in slot -1, so vacations of 3 slots end in slots 2, 5, 8 and so on.
TEST_CASE("vacations repeat until one ends with enough present") {
  const Script script{.arriving = {{3, "L"}, {7, "L"}}, .timers = {3}};
  CHECK(play(R"(, "policy": {"vacation": 3})", script, 11).departures == "L3>6 L7>10 ");
  CHECK(play(R"(, "policy": {"vacation": 3, "N": 2})", script, 11).departures == "L3>9 L7>10 ");
  CHECK(play(R"(, "policy": {"vacation": 3, "vacations": "single"})", script, 11).departures == "L3>4 L7>8 ");
}

TEST_CASE("a set-up starts when the server would have gone on") {
  const Script script{.arriving = {{0, "L"}, {1, "L"}, {2, "L"}}, .timers = {2}};
  const Log log = play(R"(, "policy": {"setup": 2})", script, 7);
  CHECK(log.departures == "L0>3 L1>4 L2>5 ");
  CHECK(log.phases == "eaassse");
  CHECK(play(R"(, "policy": {"setup": 2, "N": 2})", script, 7).departures == "L0>4 L1>5 L2>6 ");
}

TEST_CASE("a packet abandons after the servers have chosen in its last slot") {
  const Script script{.arriving = {{0, "LLL"}, {1, "H"}}, .services = {3}, .timers = {0, 2, 3, 0}};
  const Log log = play(R"(, "patience": 1)", script, 8);
  CHECK(log.departures == "H1x1 L0x2 L0>3 L0>6 ");
  CHECK(log.contents == "03321110");
}

TEST_CASE("a packet that was preempted does not abandon") {
  const Script script{.arriving = {{0, "L"}, {1, "H"}}, .services = {3}, .timers = {1}};
  CHECK(play(R"(, "patience": 1, "discipline": {"type": "priority", "preemptive": "resume"})", script, 8).departures ==
        "H1>4 L0>6 ");
}

// With constant laws the inputs are a script of their own.
std::string contents_under(const std::string& model_text, int slots) {
  const SlottedSetup setup(read_model(model_text), scalar_kernels());
  Row row(setup, StreamKey{1});
  std::string contents;
  for (int slot = 0; slot < slots; ++slot, row.run_slot()) contents += std::to_string(row.first().content());
  return contents;
}

// A source starts in its stationary state, so the pattern may start anywhere.
TEST_CASE("Markov, D-BMAP and renewal arrivals follow their cycles") {
  const auto has_cycle = [](const std::string& arrivals, const std::string& cycle) {
    return contents_under(R"({"arrivals": )" + arrivals + "}", 20).find(cycle + cycle + cycle) != std::string::npos;
  };
  CHECK(has_cycle(R"({"type": "renewal", "gap": 4, "batch": 3})", "3210"));
  CHECK(has_cycle(
      R"({"type": "markov", "transitions": [[0,1,0,0], [0,0,1,0], [0,0,0,1], [1,0,0,0]], "counts": [2,1,0,0]})",
      "2210"));
  CHECK(has_cycle(
      R"({"type": "dbmap", "D": [[[0,0,0], [0,0,1], [1,0,0]], [[0,0,0], [0,0,0], [0,0,0]], [[0,1,0], [0,0,0], [0,0,0]]]})",
      "210"));
}

// Two packets come together, leave the first station 1 and 2 slots later, and the second 4 and 7 slots later.
TEST_CASE("what departs from one station arrives at the next in the same slot") {
  const SlottedSetup setup(
      read_model(R"({"arrivals": {"type": "renewal", "gap": 10, "batch": 2}, "then": [{"service": 3}]})"),
      scalar_kernels());
  const Tally tally = run_readable(setup, StreamKey{1}, {.warmup = 20, .length = 10});
  const auto values_of = [&](const std::string& name) { return listed(tally.quantities.at(name)); };
  CHECK(values_of("delay") == "12");
  CHECK(values_of("station2.delay") == "35");
  CHECK(values_of("total_delay") == "47");
  CHECK(values_of("station2.content") == "0000111122");
}

}  // namespace
}  // namespace slotq::sim
