#pragma once

#include "analytic/iid/queue.hpp"

// The reservation discipline of chapter 6, for any number of reservations and a service law for each class.
// Checked by the reservation cases in tests/cases, and with one reservation by
// tests/analytic/printed_formulas/thesis_reservation.hpp.
namespace slotq::analytic::iid {

void solve_reservation_delay(const Queue& queue, std::size_t places, Findings& findings);

}  // namespace slotq::analytic::iid
