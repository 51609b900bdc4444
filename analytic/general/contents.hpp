#pragma once

#include "analytic/general/report.hpp"
#include "analytic/general/steady_state.hpp"

// The quantities that are read off the stationary law, within one slot.
namespace slotq::analytic::general {

// The content, the queue, the content by phase, and the probabilities of an empty system and of the phases. On the
// basis of work, just those probabilities and the work.
void report_slot_start(SteadyState& steady, Report& report);

// content_early, content_at_arrival and content_at_departure.
void report_within_slot(SteadyState& steady, Report& report);

// The law of the work, if the waiting packets' services are independent of the state.
Band work_law(SteadyState& steady, const Distribution& service, Budget& budget);

// The law of the content of a class that marks each packet with this chance, whatever the state.
Band marked_content(SteadyState& steady, double share, double other_share, Budget& budget);

}  // namespace slotq::analytic::general
