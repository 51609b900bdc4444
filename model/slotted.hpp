#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "model/data/trace.hpp"
#include "model/distribution.hpp"
#include "model/markov_chain.hpp"

// The parts of a slotted queue. docs/slot.md gives their meaning.
namespace slotq {

enum class PacketClass : std::uint8_t { low, high };

struct IidArrivals {  // every packet is low
  Distribution count;
};

struct MarkedArrivals {  // each packet is high with probability high_share, independently
  Distribution total;
  double high_share;
};

struct IndependentArrivals {
  Distribution high;
  Distribution low;
};

struct JointArrivals {
  Matrix pmf;  // pmf[high][low], rectangular
};

struct SessionKind {
  std::string name;
  Distribution starts;  // new sessions a slot
  Distribution length;  // slots, at least 1
  Distribution rate;    // packets a slot, at least 1
  PacketClass packet_class = PacketClass::low;
};

struct SessionArrivals {
  std::vector<SessionKind> kinds;
};

using SlottedArrivals = std::variant<IidArrivals, MarkedArrivals, IndependentArrivals, JointArrivals, SessionArrivals>;

// Slots of line access that a packet needs, at least 1.
struct SlottedService {
  Distribution low = Distribution::constant(1);
  Distribution high = Distribution::constant(1);
  bool by_class = false;  // if not, the two laws are the same

  [[nodiscard]] const Distribution& of(PacketClass packet_class) const {
    return packet_class == PacketClass::high ? high : low;
  }
};

// A Bernoulli line has one state.
struct Line {
  std::vector<double> access{1.0};
  Matrix transitions{{1.0}};

  [[nodiscard]] std::size_t states() const { return access.size(); }
  [[nodiscard]] bool always_accessible() const;
  [[nodiscard]] double mean_access() const;
};

struct Fifo {};
struct Priority {};
struct Reservation {
  std::int64_t count = 1;
};
using Discipline = std::variant<Fifo, Priority, Reservation>;

// At least one of the two is set.
struct Policy {
  std::optional<std::int64_t> n;
  std::optional<std::int64_t> t;
};

struct SlottedQueue {
  SlottedArrivals arrivals;
  SlottedService service{};
  Line line{};
  Discipline discipline{};
  std::optional<Policy> policy{};
  // If there is one, it brings the packets, and `arrivals` are the independent ones with the same counts a slot.
  std::optional<Trace> trace{};
};

// Whether the model reports delays by class: two-class arrivals, or sessions of which some kind is high.
bool has_two_classes(const SlottedArrivals& arrivals);

// Packets offered a slot.
double arrival_rate(const SlottedArrivals& arrivals, PacketClass packet_class);
double arrival_rate(const SlottedArrivals& arrivals);

// Slots of service offered a slot, and that over the mean access of the line.
double offered_work(const SlottedQueue& queue);
double offered_load(const SlottedQueue& queue);

}  // namespace slotq
