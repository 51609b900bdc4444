#pragma once

#include "sim/jobs/job_run.hpp"
#include "sim/simulate.hpp"

namespace slotq::sim {

// A sequential stopping rule. It adds replications until the metric's interval is narrow enough, the budget is spent,
// or it is clear that no run could reach the precision. It records the outcome in the simulation.
//
// The metric is looked at only after 100 replications and then each time the measured length has grown by a fifth.
// Those points depend on the plan alone, so the run stops at the same one whatever the threads or the interruptions.
void run_to_precision(JobRun& run, const Precision& precision, const Budget& ceiling, Simulation& simulation);

}  // namespace slotq::sim
