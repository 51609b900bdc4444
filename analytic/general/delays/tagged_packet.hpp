#pragma once

#include <optional>

#include "analytic/general/insertion.hpp"

namespace slotq::analytic::general {

// Where the chain of a tagged packet ends.
enum class Until : std::uint8_t {
  departure,  // its length is then the delay
  service,    // in the first slot in which a server holds the packet; its length is then the wait plus 1
};

// When later packets can get ahead of a tagged one that waits.
enum class Overtaken : std::uint8_t { never, always, through_places };

struct Tagging {
  Until until;
  Overtaken overtaken = Overtaken::never;
  int start = 0;  // the phase in which its own service starts
  // Whether it passes through the state `just_taken` if it fills the last free server. That state keeps the source, the
  // servers and the places ahead, so the chain of what lies ahead of a higher class can start there.
  bool shows_start = false;
};

// The absorbing chain of a tagged packet. Its level is the amount that waits ahead of the packet, and its state keeps
// only what can still affect the packet.
class TaggedPacket {
 public:
  // `later` places the arrivals of later slots.
  TaggedPacket(Station& station, Tagging tagging, Insertion later)
      : station_(station), tagging_(tagging), later_(std::move(later)) {}

  // These steps refer to this object, and to `placing`.
  [[nodiscard]] Step later_slot();
  // Its arrival slot, from a state whose level is what waits ahead of such a packet. `placing` tags the packets.
  [[nodiscard]] Step arrival_slot(Insertion& placing);
  // Its arrival slot, if it goes ahead of all waiting packets.
  [[nodiscard]] Step arrival_slot_at_head(Insertion& placing);

  // Steps 5 and 6, for a state in which it waits after step 4.
  void finish_slot(State state, double p, const Emit& emit);

 private:
  [[nodiscard]] bool can_be_overtaken(const State& state) const;
  [[nodiscard]] int behind_limit(bool is_overtaken) const;
  [[nodiscard]] bool needs_arrivals(const State& state) const;
  [[nodiscard]] State in_service(const State& state) const;
  void serve(const State& state, const Emit& emit);
  void serve_own(const State& state, const Emit& emit);
  void add_arrivals(const State& served, const Emit& emit);
  void tag_arrivals(const State& served, Insertion& placing, const Emit& emit);

  Station& station_;
  Tagging tagging_;
  Insertion later_;
};

}  // namespace slotq::analytic::general
