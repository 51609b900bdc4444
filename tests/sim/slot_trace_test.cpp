// Slots worked out by hand.
#include <doctest/doctest.h>

#include <map>

#include "model/read_model.hpp"
#include "sim/slotted/slot_system.hpp"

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
  void arrivals(std::int64_t now, SessionBook& /*book*/, std::vector<Batch>& batches) {
    for (const char letter : arriving[now])
      batches.push_back({1, letter == 'H' ? PacketClass::high : PacketClass::low});
  }
  [[nodiscard]] std::int64_t service_time(PacketClass /*packet_class*/) const { return service; }
  static std::int64_t pick(std::int64_t /*count*/) { return 0; }
};

struct Log : SlotObserver {
  void on_slot(std::int64_t content, Phase phase) {
    contents += std::to_string(content);
    phases += "eas"[static_cast<int>(phase)];
  }
  void on_departure(const Packet& packet, std::int64_t delay) {
    departures += (packet.packet_class == PacketClass::high ? "H" : "L") + std::to_string(packet.arrival) + ">" +
                  std::to_string(packet.arrival + delay) + " ";
  }
  void on_arrivals(std::int64_t /*offered*/, std::int64_t lost_now) { lost += lost_now; }
  void on_cycle(const Cycle& cycle) { cycles.push_back(cycle); }

  std::string contents;
  std::string phases;
  std::string departures;  // class, arrival slot > departure slot
  std::int64_t lost = 0;
  std::vector<Cycle> cycles;
};

Log play(const std::string& parts, Script script, int slots) {
  SlotSystem system(
      read_model(R"({"arrivals": {"type": "two_class", "total": {"type": "poisson", "mean": 0.1}, "high_share": 0.5})" +
                 parts + "}"));
  Log log;
  for (int slot = 0; slot < slots; ++slot) system.run_slot(script, log);
  return log;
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
