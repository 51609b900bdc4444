#pragma once

#include <array>
#include <cstdint>
#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// Where the last of `own` packets lies among `all` in random order, by inversion from the last place back.
namespace last_places {

// The chance that they all lie before place `all` - 1, given that they lie among the first `all`.
constexpr double chance_of_earlier(Int own, Int all) { return static_cast<double>(all - own) / all; }

inline constexpr Int most_listed = 8;

// [own - 1][others - 1][k] is the chance that at least k + 1 of the others come last.
inline constexpr auto chances = [] {
  std::array<std::array<std::array<double, most_listed>, most_listed>, most_listed> table{};
  for (Int own = 1; own <= most_listed; ++own)
    for (Int others = 1; others <= most_listed; ++others)
      for (Int k = 0; k < others; ++k) {
        auto& row = table[own - 1][others - 1];
        row[k] = (k > 0 ? row[k - 1] : 1) * chance_of_earlier(own, own + others - k);
      }
  return table;
}();

}  // namespace last_places

// The place counts from 0, and `all` is above `own`. Small numbers take no branch on the draw.
inline Int last_place(Int own, Int all, std::uint32_t word) {
  using namespace last_places;
  const double level = (word + 0.5) * 0x1p-32;
  if (own <= most_listed && all - own <= most_listed) {
    Int later = 0;
#pragma GCC unroll 8
    for (const double chance : chances[own - 1][all - own - 1]) later += level < chance ? 1 : 0;
    return all - 1 - later;
  }
  for (double all_earlier = 1; all > own; --all) {
    all_earlier *= chance_of_earlier(own, all);
    if (level >= all_earlier) break;
  }
  return all - 1;
}

}  // namespace slotq::sim
