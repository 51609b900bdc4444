#include "app/report/main_figures.hpp"

#include <algorithm>
#include "app/report/cells.hpp"
#include "app/report/descriptions.hpp"
#include "app/report/study_table.hpp"
#include "model/parts/policy.hpp"

namespace slotq::report {

MainFigures::MainFigures(const Json& result, const std::vector<std::string>& names)
    : descriptions_(descriptions_of(result)), asked_(names.begin(), names.end()) {
  for (const Json& claim : member(result, "claims")) asked_.insert(formatted(member(claim, "about"), 0));
  for (const Json& name : member(member(result, "model"), "measure")) asked_.insert(formatted(name, 0));
  for (const Json& flag : member(member(result, "request"), "flags"))
    if (const std::string text = formatted(flag, 0); text.starts_with("--precision-of="))
      asked_.insert(text.substr(text.find('=') + 1));
  for (const std::string& mean : shown_metrics(result, {})) asked_.insert(describe(descriptions_, mean).quantity);
}

bool MainFigures::has_metric(const std::string& name, const Json& entry) const {
  if (asked_.contains(name)) return true;
  const Described described = describe(descriptions_, name);
  // What the result does not describe is a figure of the input or of a solver, unless it was simulated.
  if (!descriptions_.contains(described.quantity)) return entry.contains("sim");
  const bool is_asked = asked_.contains(described.quantity);
  if (described.statistic == Statistic::variance) return is_asked;
  if (described.statistic == Statistic::mean) return is_asked || !is_policy_detail(described.quantity);
  const Json& description = descriptions_[described.quantity];
  const bool is_share_of_time =
      member(description, "kind") == "probability" &&
      (member(description, "observed_for") == "slot" || member(description, "observed_for") == "moment");
  return described.statistic == Statistic::value && !is_share_of_time && !is_policy_detail(name);
}

bool MainFigures::has_distribution(const std::string& quantity) const {
  return asked_.contains(quantity) || quantity == "content" || quantity == "total_delay";
}

// The cycles of a policy, and the delays by its phases.
bool MainFigures::is_policy_detail(const std::string& quantity) const {
  const auto is_delay_in = [&](const std::string& phase) {
    const std::string own = "delay." + phase;
    return quantity.ends_with(own) &&
           descriptions_.contains(quantity.substr(0, quantity.size() - own.size()) + "phase." + phase + ".probability");
  };
  return member(member(descriptions_, quantity), "observed_for") == "cycle" ||
         std::any_of(phase_names.begin(), phase_names.end(), is_delay_in);
}

}  // namespace slotq::report
