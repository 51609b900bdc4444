#pragma once

#include "analytic/iid/queue.hpp"

// The GI-GI-1 queue of chapter 5, with one or two classes. Checked by the fifo cases in tests/cases.
namespace slotq::analytic::iid {

// U(z) of (5.20), and its dominant pole.
Pgf single_class_content(const Queue& queue, const Service& service, const Grid& grid);
std::optional<Pole> single_class_content_pole(const Queue& queue, const Service& service);

// X(S(z)) of (5.27): the total service time of the packets that are ahead of a random packet in its own batch.
Pgf batch_wait(const PgfSource& count, const Pgf& service);

// The residue of a delay at z_d under fifo, (5.31), given the pole of the backlog.
Pole fifo_delay_pole(const Queue& queue, const Pole& backlog, PacketClass packet_class);

// The content of a queue that is always on and has no capacity, for any discipline under which it is known.
void solve_content(const Queue& queue, Findings& findings);
void solve_fifo_delay(const Queue& queue, Findings& findings);

}  // namespace slotq::analytic::iid
