#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature threshold_policy{"an N-, T- or NT-policy"};
inline constexpr Feature server_vacations{"vacations"};
inline constexpr Feature setup_times{"set-up times"};

// The state of a server under a policy.
enum class Phase : std::uint8_t { empty, accumulating, serving };
inline constexpr std::array<const char*, 3> phase_names{"empty", "accumulating", "serving"};

// The server goes off when the system empties, and on again at N packets or T slots after the first (Feyaerts, thesis
// section 7.2). It may first take vacations, and may then need time to set up.
struct Policy {
  std::optional<std::int64_t> n;
  std::optional<std::int64_t> t;
  std::optional<PlacedLaw> vacation{};  // never together with T
  bool single_vacation = false;
  std::optional<PlacedLaw> setup{};

  // The content at which the server is called on; none under a pure T-policy.
  [[nodiscard]] std::optional<std::int64_t> threshold() const { return n || t ? n : 1; }
  [[nodiscard]] bool never_accumulates() const {
    return (threshold() == 1 || t == 0) && (!setup || setup->law.max() == 0) && (!vacation || vacation->law.max() == 1);
  }
  [[nodiscard]] Features features() const;
};

extern const PartDescription policy_description;

Policy read_policy(const Field& field, std::optional<std::int64_t> capacity);

}  // namespace slotq
