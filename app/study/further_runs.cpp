#include "app/study/further_runs.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::study {
namespace {

// With this many runs the t interval is only 7% wider than if the variance were known.
constexpr std::size_t run_count = 20;
// The error bar comes from the runs, so each needs only a few replications, and pays for few warm-ups.
constexpr std::int64_t replications_a_run = 5;
// 2^64 over the golden ratio. Its multiples lie far apart, and far from the seeds that people choose.
constexpr std::uint64_t seed_stride = 0x9E3779B97F4A7C15U;

}  // namespace

std::vector<sim::Estimates> further_runs(const Model& model, const sim::Simulation& like, double warmup,
                                         const sim::SimulateOptions& options) {
  sim::SimulateOptions each = options;
  each.progress = {};
  each.rare.reset();
  const double measured = options.budget.precision ? like.length : like.plan.length_of_first(like.plan.replications);
  const double one_slot_each = static_cast<double>(replications_a_run) * run_count;
  each.budget = {
      .length = like.plan.slotted ? std::floor(std::max(measured, one_slot_each) / run_count) : measured / run_count,
      .replications = replications_a_run,
      .warmup = warmup};
  std::vector<sim::Estimates> runs;
  while (runs.size() < run_count && !is_raised(options.stop)) {
    each.seed = options.seed + seed_stride * (runs.size() + 1);
    runs.push_back(sim::simulate(model, each).estimates);
  }
  if (is_raised(options.stop)) runs.clear();
  return runs;
}

}  // namespace slotq::study
