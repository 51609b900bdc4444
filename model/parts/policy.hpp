#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature threshold_policy{"an N-, T- or NT-policy"};

// The state of a server under a policy.
enum class Phase : std::uint8_t { empty, accumulating, serving };
inline constexpr std::array<const char*, 3> phase_names{"empty", "accumulating", "serving"};

// The server goes off when the system empties, and on again at N packets or T slots after the first (Feyaerts, thesis
// section 7.2). At least one of the two is set.
struct Policy {
  std::optional<std::int64_t> n;
  std::optional<std::int64_t> t;

  [[nodiscard]] bool never_accumulates() const { return n == 1 || t == 0; }
  [[nodiscard]] static Features features() { return {threshold_policy}; }
};

extern const PartDescription policy_description;

Policy read_policy(const Field& field, std::optional<std::int64_t> capacity);

}  // namespace slotq
