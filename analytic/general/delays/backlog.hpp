#pragma once

#include "analytic/general/delays/cohorts.hpp"

// A backlog is what waits ahead of the place where a high packet would join a buffer without a capacity. It is a Markov
// chain of its own for as long as the servers find packets in it, and ends when a free server finds none. It restarts
// at known rates. Either the server takes a lower packet, at a rate that this packet's tagged chain gives, or it idles,
// at a rate that the steady state gives. The backlog's expected visits from those restarts are its stationary
// distribution.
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
