#include "analytic/general/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analytic/underflow.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::general {

bool Report::wants(const std::string& quantity) const {
  const Quantity* described = catalogue_.find(quantity);
  if (described == nullptr || described->kind == Quantity::Kind::balance) return false;
  const bool has_moments = described->kind == Quantity::Kind::distribution;
  const std::string last = has_moments ? metric_name(quantity, last_moment()) : quantity;
  return !found_.metrics.contains(last) && !solution_.metrics.contains(last) &&
         !found_.distributions.contains(quantity);
}

std::vector<std::string> Report::wanted(const std::vector<std::string>& quantities) const {
  std::vector<std::string> still = quantities;
  std::erase_if(still, [&](const std::string& quantity) { return !wants(quantity); });
  return still;
}

std::vector<std::string> Report::wanted_laws() const {
  std::vector<std::string> names;
  for (const Quantity& quantity : catalogue_.quantities())
    if (quantity.kind == Quantity::Kind::distribution) names.push_back(quantity.name);
  return wanted(names);
}

std::string Report::method() const {
  const std::string name = "matrix-analytic chain";
  return budget_->cut() == 0 ? name : fmt::format("{}, cut by {:.0e} a slot", name, budget_->cut());
}

void Report::value(const std::string& quantity, double value) {
  if (wants(quantity)) solution_.metrics[quantity] = {value, method()};
}

void Report::statistic(const std::string& quantity, Statistic statistic, double value, const std::string& own_method) {
  if (catalogue_.find(quantity) == nullptr) return;
  solution_.metrics.try_emplace(metric_name(quantity, statistic),
                                ExactValue{value, own_method.empty() ? method() : own_method});
}

void Report::law(const std::string& quantity, const Band& weights) {
  const double mass = weights.sum();
  if (!wants(quantity) || mass < lowest_floor) return;
  std::vector<double> tail(weights.end());
  long double above = 0;
  long double mean = 0;
  for (std::size_t n = tail.size(); n-- > 0;) {
    tail[n] = std::min(1.0, static_cast<double>(above / mass));
    mean += tail[n];
    above += weights[n];
  }
  statistic(quantity, Statistic::mean, static_cast<double>(mean));
  statistic(quantity, Statistic::variance, weights.variance());
  if (!lists()) return;
  const auto last = std::find_if(tail.begin(), tail.end(), [&](double p) { return p < last_tail(); });
  tail.resize(std::min<std::size_t>(last - tail.begin() + 1, limits::listed_values));
  std::vector<double> pmf;
  for (std::size_t n = 0; n < tail.size(); ++n) pmf.push_back(weights[n] / mass);
  list(quantity, std::move(pmf), std::move(tail));
}

void Report::list(const std::string& quantity, std::vector<double> pmf, std::vector<double> tail) {
  const bool truncated = tail.back() >= tail_to();
  if (truncated) {
    const char* reason = "more would pass the work limit";
    if (tail.size() == limits::listed_values) reason = "a result holds no more";
    if (const auto mean = solution_.metrics.find(metric_name(quantity, Statistic::mean));
        mean != solution_.metrics.end() && mean->second.value > limits::listed_values)
      reason = "the whole would be too long for a result";
    if (tail.back() < least_factor) reason = "the values are too small for double precision";
    note(fmt::format("The list for {} ends after {} values, before the tail is below {:g}: {}.", quantity, tail.size(),
                     tail_to(), reason));
  }
  solution_.distributions[quantity] = {
      .pmf = std::move(pmf), .tail = std::move(tail), .truncated = truncated, .method = method()};
}

}  // namespace slotq::analytic::general
