#pragma once

#include <functional>
#include <map>
#include <vector>

#include "analytic/general/parts/clock.hpp"

// Identical components that move independently, such as the copies of a source, the sessions of a kind or the servers.
// Their chain is lumped, so only the number in each state is kept.
namespace slotq::analytic::general {

using Population = std::map<int, int>;  // the members in each state that has any

int members_of(const Population& population);

// The law of the population after each member has taken one of the branches of its state.
std::map<Population, double> moved(const Population& population,
                                   const std::function<std::vector<Branch>(int)>& branches, Budget& budget);

// The number of populations of this size on so many states.
double populations(double members, double states);

}  // namespace slotq::analytic::general
