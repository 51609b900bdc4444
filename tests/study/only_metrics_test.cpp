#include <doctest/doctest.h>

#include "app/study/run.hpp"
#include "model/read_model.hpp"

namespace slotq::study {

TEST_CASE("a run for some metrics lists no distribution, and gives those metrics as they were") {
  const Model model = read_model(R"({"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.9}}})");
  const analytic::Solution whole = run(model, {.simulated = false}).exact.value();
  const analytic::Solution means = run(model, {.simulated = false, .only_metrics = {{"delay.mean"}}}).exact.value();
  CHECK(whole.distributions.contains("delay"));
  CHECK(means.distributions.empty());
  CHECK(means.metrics.at("delay.mean").value == whole.metrics.at("delay.mean").value);
}

}  // namespace slotq::study
