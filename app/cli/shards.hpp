#pragma once

#include <string>
#include <vector>

#include "app/command/invocation.hpp"
#include "app/report/json.hpp"
#include "sim/jobs/job_store.hpp"

// A shard's result carries its pooled replications. Merging runs the recorded job again with all of those in its
// store, so nothing is left to simulate and the result is that of an unbroken run.
namespace slotq::cli {

void record_shard(const sim::Shard& shard, const sim::Records& records, report::Json& result);

// Reads the results that the invocation names, adopts their request, and gives their replications. Throws
// InputError unless they are all the shards of one job, each once.
sim::Records join_shards(command::Invocation& invocation);

}  // namespace slotq::cli
