#include "app/study/sweep.hpp"

#include <utility>

namespace slotq::study {
namespace {

Result without_distributions(Result result) {
  if (result.exact) result.exact->distributions.clear();
  if (result.simulated) result.simulated->estimates.distributions.clear();
  return result;
}

}  // namespace

SweepResult sweep(Sweep plan, const VisitPoint& visit) {
  const std::size_t size = plan.size();
  if (size > most_points_with_distributions) {
    plan.options.solve.distributions = false;
    plan.options.solve.costly_variances = true;
  }
  std::map<std::size_t, Result> kept;  // for the differences
  const auto take = [&](Point point) {
    visit(point);
    if (plan.models.size() > 1 && point.result)
      kept.emplace(point.index, without_distributions(*std::move(point.result)));
  };
  SweepResult swept{.summary = run_points(plan, take)};

  const std::size_t grid_size = size / plan.models.size();
  for (const auto& [index, result] : kept) {
    if (swept.summary.partial) break;
    const auto of_first_model = kept.find(index % grid_size);
    if (index < grid_size || of_first_model == kept.end()) continue;
    swept.differences[index] = differences_between(of_first_model->second, result, plan.options.simulate);
    swept.summary.partial = is_raised(plan.options.simulate.stop);
  }
  return swept;
}

}  // namespace slotq::study
