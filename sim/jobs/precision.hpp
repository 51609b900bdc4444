#pragma once

#include "sim/jobs/job_run.hpp"
#include "sim/simulate.hpp"

namespace slotq::sim {

// Adds replications until the metric is precise enough, the budget is spent or no run could reach the precision, and
// records in the simulation which it was.
//
// The metric is looked at only after 100 replications and then each time the measured length has grown by a fifth.
// Those points depend on the plan alone, so the run stops at the same one whatever the threads or the interruptions.
void run_to_precision(JobRun& run, const Precision& precision, const Budget& ceiling, Simulation& simulation);

}  // namespace slotq::sim
