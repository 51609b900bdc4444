#pragma once

#include <optional>
#include <string>

#include "app/report/point_list.hpp"
#include "app/study/check.hpp"
#include "app/study/optimize.hpp"
#include "app/study/sweep.hpp"

// The result of each study as docs/reference/studies.md describes it, from its typed result and the list of its points.
namespace slotq::report {

Json sweep_json(PointList points, const study::SweepResult& swept);

Json check_json(PointList points, const study::CheckResult& checked);

Json optimum_json(PointList points, const study::Goal& goal, const study::Optimum& optimum);

// Keeps the best point of each search of study::optimize_for_each(). The plan and the goal must outlive it.
class OptimumList {
 public:
  OptimumList(const study::Sweep& plan, const study::Goal& goal, std::string param);

  void add_point(const study::Point& point);
  void add_optimum(double value, const study::Optimum& optimum);
  [[nodiscard]] Json finish(const study::Searches& searches) &&;

 private:
  PointList& current_search();

  const study::Sweep& plan_;
  const study::Goal& goal_;
  std::string param_;
  std::optional<PointList> search_;
  Json json_;
};

}  // namespace slotq::report
