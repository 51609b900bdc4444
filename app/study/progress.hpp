#pragma once

#include <functional>
#include <variant>

namespace slotq::study {

// How much of a simulation, or of a study's points, is done.
struct ShareDone {
  double share = 0;  // from 0 to 1
};

// A solver cannot foresee its total work, so it reports only what it has done so far.
struct SolverWork {
  double operations = 0;
};

using Progress = std::variant<ShareDone, SolverWork>;

// It is called from any thread, one call at a time.
using ReportProgress = std::function<void(const Progress&)>;

}  // namespace slotq::study
