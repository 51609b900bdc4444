#pragma once

#include <set>
#include <string>
#include <vector>
#include "app/report/json.hpp"

namespace slotq::report {

// Chooses the few figures of a single result that a short table has: the means, the losses and the throughput, the
// variance and the quantiles of the delay, and whatever the user has asked for by name.
class MainFigures {
 public:
  // `names` are metrics or quantities. The result's claims and further quantities count as asked for too.
  MainFigures(const Json& result, const std::vector<std::string>& names);

  [[nodiscard]] bool has_metric(const std::string& name, const Json& entry) const;
  [[nodiscard]] bool has_distribution(const std::string& quantity) const;

 private:
  [[nodiscard]] bool is_policy_detail(const std::string& quantity) const;

  Json descriptions_;
  std::set<std::string> asked_;
};

}  // namespace slotq::report
