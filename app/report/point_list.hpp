#pragma once

#include <cstdint>
#include <vector>

#include "app/report/json.hpp"
#include "app/study/points.hpp"

namespace slotq::report {

// Turns a study's points into JSON as they finish, so that their results need not be kept. The plan must outlive it.
class PointList {
 public:
  enum class Distributions : std::uint8_t { if_few_points, never };

  explicit PointList(const study::Sweep& plan, Distributions distributions = Distributions::if_few_points);

  void add(const study::Point& point);
  // Calls add(). The list must stay where it is while a study uses this.
  [[nodiscard]] study::VisitPoint visitor();

  // The part of a result that all studies have. The points move into it.
  [[nodiscard]] Json finish(const study::Summary& summary) &&;

 private:
  const study::Sweep& plan_;
  std::vector<Json> points_;
  bool has_distributions_;
  nlohmann::json quantities_ = nlohmann::json::object();  // of all the points, by name whatever their order
};

}  // namespace slotq::report
