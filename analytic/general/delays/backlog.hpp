#pragma once

#include "analytic/general/delays/cohorts.hpp"

// What waits ahead of a high packet's place, in a buffer without a capacity. It is a chain of its own for as long as
// the servers find packets there. It ends when a free server does not, and the rates at which it starts again are
// known: the server has either taken a lower packet, as that packet's chain shows, or none, as the steady state shows.
namespace slotq::analytic::general {

// Throws OutOfReach for servers that can take packets from both sides of the place at once.
void require_packets_one_by_one(const Queue& queue);

// One slot of the backlog, to which `joining` adds.
Step backlog_slot(Station& station, Insertion& joining);

// Whether nothing waits in this state of the whole queue, and the backlog therefore starts afresh.
bool nothing_waits(const Station& station, const State& state);

// The empty backlog that goes with a state in which it starts afresh, with so many reserved places ahead.
State empty_backlog(const State& state, int places);

}  // namespace slotq::analytic::general
