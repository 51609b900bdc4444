#pragma once

#include <variant>

#include "model/markov_chain.hpp"
#include "model/parts/arrivals/iid.hpp"

namespace slotq {

inline constexpr Feature two_classes{"two classes"};

inline constexpr PacketClass low_class = 0;
inline constexpr PacketClass high_class = 1;

inline std::vector<std::string> low_and_high() { return {"low", "high"}; }

// Each packet is high with probability high_share, independently.
struct MarkedArrivals {
  Distribution total;
  double high_share;

  [[nodiscard]] static std::vector<std::string> class_names() { return low_and_high(); }
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] static Features features() { return {independent_slots, two_classes}; }
};

struct IndependentArrivals {
  Distribution high;
  Distribution low;

  [[nodiscard]] static std::vector<std::string> class_names() { return low_and_high(); }
  [[nodiscard]] double rate(PacketClass packet_class) const { return (packet_class == high_class ? high : low).mean(); }
  [[nodiscard]] static Features features() { return {independent_slots, two_classes}; }
};

struct JointArrivals {
  Matrix pmf;  // pmf[high][low], rectangular

  [[nodiscard]] static std::vector<std::string> class_names() { return low_and_high(); }
  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] static Features features() { return {independent_slots, two_classes}; }
};

extern const PartDescription two_class_description;

std::variant<MarkedArrivals, IndependentArrivals, JointArrivals> read_two_class(const Field& field);

}  // namespace slotq
