#pragma once

// Thresholds that keep weights away from the subnormal doubles below 2.2e-308, which lose digits and are slow.
namespace slotq::analytic {

// A weight below this counts as 0.
inline constexpr double least_weight = 1e-305;

// The lowest floor for a list that is computed with further. It leaves some decades above the subnormal range.
inline constexpr double lowest_floor = 1e-300;

// The product of two weights above this is a normal double.
inline constexpr double least_factor = 1e-150;

// The share of its mass that may be dropped from the front of a list. It is far below the floor at the back, since a
// result shows the probabilities of the first values however small they are.
inline constexpr double front_floor = 1e-120;

}  // namespace slotq::analytic
