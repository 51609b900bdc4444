#pragma once

#include <string>
#include <vector>

#include "model/distribution.hpp"
#include "model/markov_chain.hpp"
#include "sim/station/packet.hpp"
#include "sim/station/session_book.hpp"

namespace slotq::sim {

// An arrival process, slot by slot.
class ArrivalSource {
 public:
  virtual ~ArrivalSource() = default;

  // Appends the slot's groups, none of them empty unless it ends a session. Sessions that start in it are opened in the
  // book.
  virtual void next_slot(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) = 0;

  // For a fresh run: forgets the sessions in progress, and puts a chain in a new stationary state.
  virtual void restart() {}

  // Only at a further station of a row: where the station before it leaves each slot's packets.
  virtual void connect(const std::vector<Forwarded>& /*output*/) {}

  // The first slot from `slot` on in which something may arrive. The slots before it may be skipped.
  [[nodiscard]] virtual std::int64_t next_possible_slot(std::int64_t slot) const { return slot; }
};

inline void append_group(std::int64_t count, PacketClass packet_class, std::vector<PacketGroup>& groups) {
  if (count > 0) groups.emplace_back() = {.count = count, .packet_class = packet_class};
}

// A law that a model draws from, as the planning of a run and its warnings see it.
struct InputLaw {
  std::string path;  // in the model file
  Distribution law;
  double draws = 1;      // a slot
  bool is_count = true;  // of things in one slot, whose effect a capacity bounds; otherwise it is a number of slots
  double packets = 1;    // that one unit of its value brings
  PacketClass packet_class = 0;
};

// A Markov chain among the inputs.
struct InputChain {
  std::string name;  // as it stands in a sentence
  Matrix transitions;
  double copies = 1;
  std::vector<double> rates{};  // by state: the packets that one copy brings a slot; none for a line
};

// What an arrival process tells the planning of a run.
struct ArrivalScales {
  std::vector<InputLaw> laws{};
  std::vector<PlacedLaw> pauses{};  // laws of the slots between arrivals
  std::vector<InputChain> chains{};
  double cost = 1;  // of a slot, where one with a single count costs 1
};

}  // namespace slotq::sim
