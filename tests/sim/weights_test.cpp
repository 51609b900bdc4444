#include <doctest/doctest.h>

#include "model/read_model.hpp"
#include "sim/engine.hpp"
#include "sim/planning/plan.hpp"
#include "sim/rare/weighted_counts.hpp"
#include "sim/statistics/estimates.hpp"
#include "sim/statistics/pool.hpp"

namespace slotq::sim {
namespace {

TEST_CASE("the effective samples and the largest share are those of the excursions' own weights") {
  const Model model = read_model(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.5}}})");
  // Two equal replications have no standard error to restate. Past 1, each has the weights 1 + 2 and 1.
  WeightedCounts counts(*model.slotted());
  counts.add_content(2, 1);
  counts.add_content(3, 2);
  counts.end_excursion();
  counts.add_content(1, 50);
  counts.add_content(2, 1);
  counts.end_excursion();
  Pool pool(counts.tally(1000));
  pool += Pool(counts.tally(1000));
  const Plan plan{.pilot = {.memory = 1, .settled = true, .relaxation = 1}, .warmup = 100};
  const DistributionEstimate content = estimate(pool, plan, *make_engine(model)).distributions.at("content");
  CHECK(content.weights.at(1).effective_samples == doctest::Approx(8.0 * 8 / (2 * (9 + 1))));
  CHECK(content.weights.at(1).largest_share == doctest::Approx(3.0 / 8));
  CHECK(content.weights.at(2).effective_samples == doctest::Approx(2));
}

}  // namespace
}  // namespace slotq::sim
