#pragma once

#include "analytic/iid/off_period.hpp"
#include "analytic/iid/queue.hpp"

// The N-, T- and NT-policies of chapter 7, also with batch arrivals. Checked by the policy cases in tests/cases, and
// with Bernoulli arrivals by tests/analytic/printed_formulas/thesis_policy.hpp.
namespace slotq::analytic::iid {

// Null, with a note, if it costs too much.
std::unique_ptr<OffPeriod> find_off_period(const Queue& queue, const Policy& policy, Findings& findings);

// The empty and accumulating phases and the chance that N is reached, none of which depends on the service.
void solve_off_phases(const Queue& queue, const Policy& policy, const OffPeriod& off, Findings& findings);

// The mean lengths of the serving phase and the cycle, and the phase probabilities (7.67).
void report_phase_shares(const OffPeriod& off, double serving_slots, const std::string& method, Findings& findings);

// Without a capacity.
void solve_policy(const Queue& queue, const Policy& policy, Findings& findings);

}  // namespace slotq::analytic::iid
