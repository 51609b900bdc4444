#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "analytic/general/parts/numbering.hpp"
#include "analytic/general/parts/source.hpp"

namespace slotq::analytic::general {

// The order of the waiting packets in a buffer with a capacity, if it matters. A lineup lists the
// packets' groups and the reserved places, from the head on. Lineup 0 is empty and has no places.
class Lineups {
 public:
  // Without `places` the discipline is priority, and with 0 places it is fifo. With places, the groups are kept only if
  // their services differ.
  Lineups(std::optional<int> places, bool services_differ, Budget& budget);

  // The lineup of an empty queue.
  [[nodiscard]] int initial() const { return initial_; }
  [[nodiscard]] int packets(int lineup) const { return facts_[lineup].packets; }
  [[nodiscard]] int places(int lineup) const { return static_cast<int>(lineups_[lineup].size()) - packets(lineup); }
  // How many lineups have at most so many packets, of so many groups.
  [[nodiscard]] double count(double most_packets, double used_groups) const;

  // After a packet has joined.
  int with(int lineup, int group);
  // The same for the part ahead of a tagged packet, for one that overtakes it. A new place goes behind the tagged
  // packet.
  int with_overtaker(int lineup, int group);
  // The part that a packet would have ahead of it if it joined now.
  int ahead_of_next(int lineup, int group);
  // The group of the first packet, and the lineup without it.
  std::pair<int, int> take(int lineup);

 private:
  static constexpr int unknown = -1;
  struct Facts {
    int packets;
    std::array<int, groups> with{unknown, unknown, unknown};
    std::array<int, groups> ahead{unknown, unknown, unknown};
    std::pair<int, int> taken{unknown, unknown};
  };

  int number_of(const std::string& lineup);
  [[nodiscard]] std::size_t position_for(const std::string& lineup, int group) const;
  [[nodiscard]] std::string joined(int lineup, int group) const;

  std::optional<int> places_;
  bool keeps_groups_;
  Budget& budget_;
  Numbering<std::string> lineups_;
  std::vector<Facts> facts_;
  int initial_ = 0;
};

}  // namespace slotq::analytic::general
