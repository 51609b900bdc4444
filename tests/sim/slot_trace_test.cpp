// Slots worked out by hand.
#include <doctest/doctest.h>

#include <map>

#include "model/catalogue.hpp"
#include "model/read_model.hpp"
#include "sim/observers/further_observers.hpp"
#include "sim/station/station.hpp"

namespace slotq::sim {
namespace {

using Slots = std::vector<std::int64_t>;

// The arrivals of a slot are a string of H and L, which fifo takes in the order written.
struct Script {
  std::map<std::int64_t, std::string> arriving;
  std::int64_t service = 1;
  Slots blocked{};
  std::int64_t slot = 0;

  [[nodiscard]] bool accessible() const { return std::find(blocked.begin(), blocked.end(), slot) == blocked.end(); }
  void move_line() { ++slot; }
  void arrivals(std::int64_t now, SessionBook& /*book*/, std::vector<PacketGroup>& groups) {
    for (const char letter : arriving[now]) groups.push_back({1, letter == 'H' ? high_class : low_class});
  }
  [[nodiscard]] std::int64_t service_time(PacketClass /*packet_class*/) const { return service; }
  static std::int64_t pick(std::int64_t /*count*/) { return 0; }
};

struct Log : StationEvents {
  void on_slot(const SlotStart& start) {
    contents += std::to_string(start.content);
    phases += "eas"[static_cast<int>(start.phase)];
  }
  void on_departure(const Packet& packet, std::int64_t delay) {
    departures += (packet.packet_class == high_class ? "H" : "L") + std::to_string(packet.arrival) + ">" +
                  std::to_string(packet.arrival + delay) + " ";
  }
  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t count) {
    lost += cause == Cause::lost ? count : 0;
  }
  void on_cycle(const Cycle& cycle) { cycles.push_back(cycle); }

  std::string contents;
  std::string phases;
  std::string departures;  // class, arrival slot > departure slot
  std::int64_t lost = 0;
  std::vector<Cycle> cycles;
};

Model model_with(const std::string& parts) {
  return read_model(
      R"({"arrivals": {"type": "two_class", "total": {"type": "poisson", "mean": 0.1}, "high_share": 0.5})" + parts +
      "}");
}

Log play(const std::string& parts, Script script, int slots) {
  Station station(*model_with(parts).slotted());
  Log log;
  for (int slot = 0; slot < slots; ++slot) station.run_slot(script, log);
  return log;
}

// The values that a further quantity took, in increasing order.
std::string measured(const std::string& name, const std::string& parts, Script script, int slots) {
  const Model model = model_with(parts + R"(, "measure": [")" + name + R"("])");
  AllObservers observers(*model.slotted(), catalogue_of(model));
  Station station(*model.slotted(), 2, observers.need_sizes_on_admission());
  for (int slot = 0; slot < slots; ++slot) station.run_slot(script, observers);
  const Sample sample = observers.tally({slots, 0}).quantities.at(name);
  std::string values;
  for (std::size_t value = 0; value < sample.bins.size(); ++value)
    for (int i = 0; i < sample.bins[value]; ++i) values += std::to_string(value);
  return values;
}

const Script mixed{{{0, "LLL"}, {1, "H"}, {2, "L"}, {3, "H"}, {4, "H"}}, 3};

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
  CHECK(play("", {{{0, "LL"}}, 2, {2, 3, 5}}, 9).departures == "L0>4 L0>7 ");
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
    return measured(name, R"(, "capacity": 2)", {{{0, "LLL"}, {2, "H"}, {8, "L"}}, 2}, 12);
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

}  // namespace
}  // namespace slotq::sim
