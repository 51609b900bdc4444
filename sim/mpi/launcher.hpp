#pragma once

#include <optional>

// What an MPI launcher has told this process through its environment. Nothing here calls MPI.
namespace slotq::sim::launcher {

// The number of ranks, if a launcher made this process one of several.
std::optional<int> ranks();

// To be called before MPI starts. Each rank of a launch can start it once, but a launched script may call slotq again.
// This then throws InputError, where MPI would abort or hang.
void claim_only_start();

}  // namespace slotq::sim::launcher
