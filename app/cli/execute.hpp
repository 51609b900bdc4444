#pragma once

#include <exception>

#include "app/command/invocation.hpp"
#include "app/report/json.hpp"
#include "sim/mpi/ranks.hpp"

namespace slotq::cli {

struct Outcome {
  report::Json result;
  std::exception_ptr failure{};  // what cut the run short, if it was not asked for
};

// Reads the operands and gives the command's result, computed here, on the other ranks and from what is stored.
Outcome execute(command::Invocation& invocation, sim::Ranks& ranks);

}  // namespace slotq::cli
