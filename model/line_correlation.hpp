#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "model/markov_chain.hpp"

namespace slotq {

// The correlation of the number of a line's state in two slots that are `lag` apart, Feyaerts (9.7). It depends on the
// order of the states.

inline constexpr std::int64_t longest_lag = 1'000'000;
// A model that measures it names the lag after this.
inline constexpr std::string_view lagged_correlation = "line.correlation@";

// The lag in such a name; nothing for any other name, or if the lag is no whole number from 1 to the longest.
std::optional<std::int64_t> lag_named_in(const std::string& name);

// Each state's number, less the mean of that in the steady state.
std::vector<double> centred_states(const std::vector<double>& stationary);
// Nothing if the steady state has just one state.
std::optional<double> state_correlation(const Matrix& transitions, std::int64_t lag);

}  // namespace slotq
