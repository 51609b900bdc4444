#pragma once

#include "app/cli/arguments.hpp"
#include "sim/mpi/ranks.hpp"

// The program under an MPI launcher.
namespace slotq::cli {

// Joins the other ranks if there are any and the command has replications to share with them. Otherwise this process
// runs its own command alone. Ends the program if the others do not come.
void join_if_needed(const CommandLine& line, sim::Ranks& ranks);

// On a rank but the first: simulates for the first until that ends. If this rank fails, it says so and leaves its
// share to the others.
void help_first_rank(const command::Invocation& invocation, sim::Ranks& ranks);

}  // namespace slotq::cli
