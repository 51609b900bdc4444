#include "analytic/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace slotq::analytic {
namespace {

constexpr double moment_floor = 1e-22;
constexpr double variance_floor = 1e-60;
constexpr double least_work_for_moments = 5e9;  // a low limit on distributions does not take the means away
constexpr std::size_t first_attempt_values = 4096;
constexpr std::size_t power_law_values = 4096;
constexpr std::size_t fewest_values = 32;
constexpr std::size_t unfinishable_values = 65536;
constexpr const char* power_law_reason = "the model has a power law";
constexpr const char* too_long_reason = "the whole would be too long for a result";

// A list that is sure to end long before its tail does is not worth its full length.
std::size_t longest_list(double typical) {
  return typical > 8 * static_cast<double>(limits::listed_values) ? unfinishable_values : limits::listed_values;
}

// The length at which the tail will be below `target` if it goes on falling as it does now.
double extrapolated_length(const Pgf& pgf, double target) {
  const auto length = static_cast<double>(pgf.grid.length);
  const auto beyond = static_cast<double>(pgf.rest.c[0]);
  if (beyond < target) return 0;
  const double fall = std::log1p(pgf.head.sum(pgf.grid.length - pgf.grid.length / 4) / beyond);
  return fall > 0 ? length * (1.1 + 0.3 * std::log(beyond / target) / fall) : 4 * length;
}

struct Attempt {
  double length;
  double cost;
};

// The longest list worth trying next. The cost grows like a power of the length, unless most of it is fixed, which
// the moments (the attempt of length 0) show.
double affordable_length(const Attempt& previous, const Attempt& last, double work_left) {
  const bool first = previous.length == 0;
  if (first && previous.cost > last.cost / 4) return work_left > last.cost ? 64 * last.length : last.length;
  const double exponent =
      first ? 2 : std::max(1.0, std::log(last.cost / previous.cost) / std::log(last.length / previous.length));
  const double growth = std::pow(0.7 * work_left / last.cost, 1 / exponent);
  return growth > 1.3 ? std::min(growth, 4.0) * last.length : last.length;
}

}  // namespace

void Findings::metric(const std::string& name, double value, const std::string& method) {
  if (std::isnan(value))
    note(fmt::format("{} is left out: the model's numbers are too extreme for floating point.", name));
  else
    solution_.metrics[name] = {value, method};
}

void Findings::moments(const std::string& quantity, const Taylor& taylor, const std::string& method) {
  metric(quantity + ".mean", taylor.mean(), method);
  metric(quantity + ".variance", std::isnan(taylor.mean()) ? taylor.mean() : taylor.variance(), method);
}

void Findings::listed(const std::string& quantity, const Pgf& pgf, std::size_t valid, const std::string& method) {
  moments(quantity, pgf.moments(), method);
  if (pgf.rest.c[0] == 0) metric(quantity + ".variance", pgf.head.variance(), method);
  distribution(quantity, pgf, std::min(valid, longest_list(typical_length(quantity))), method);
  if (const auto found = solution_.distributions.find(quantity);
      found != solution_.distributions.end() && found->second.truncated)
    note_truncation(quantity, found->second.pmf.size(), power_law_ ? power_law_reason : too_long_reason);
}

void Findings::note_truncation(const std::string& what, std::size_t values, const char* reason) {
  note(fmt::format("The list for {} ends after {} values, before the tail is below {:g}: {}.", what, values,
                   options_.tail_to, reason));
}

void Findings::pole(const std::string& quantity, const std::optional<Pole>& pole, const std::string& method) {
  if (!pole || !std::isfinite(pole->z)) return;
  metric(quantity + ".pole", pole->z, method);
  if (std::isnormal(pole->residue) && pole->residue < 0) metric(quantity + ".residue", pole->residue, method);
}

void Findings::approximation(const std::string& name, double value, const std::string& method) {
  solution_.approximations[name] = {value, method};
}

std::optional<double> Findings::value_of(const std::string& name) const {
  const auto found = solution_.metrics.find(name);
  return found == solution_.metrics.end() ? std::nullopt : std::optional(found->second.value);
}

bool Findings::attempt(const std::string& what, const std::function<void(const Grid&)>& compute) {
  const double limit = std::max(options_.work_limit, least_work_for_moments);
  WorkMeter meter(limit);
  try {
    compute({0, moment_floor, &meter});
    return true;
  } catch (const OutOfWork&) {
    note(fmt::format("Left out, for needing more than {:.0e} operations or too much memory: {}.", limit, what));
    return false;
  }
}

double Findings::typical_length(const std::string& quantity) const {
  const double spread = std::sqrt(value_of(quantity + ".variance").value_or(0));
  return value_of(quantity + ".mean").value_or(0) + spread * std::max(1.0, -std::log(options_.tail_to)) / 2 + 16;
}

double Findings::listing_floor() const { return std::clamp(options_.tail_to * 1e-18, 1e-305, moment_floor); }

void Findings::quantities(const std::string& what, const std::string& method, const PgfsSource& source) {
  double typical = 0;
  double cost = 0;
  std::vector<std::string> nearly_constant;
  const bool found = attempt(what, [&](const Grid& grid) {
    for (const auto& [name, pgf] : source(grid)) {
      const Taylor taylor = pgf.moments();
      moments(name, taylor, method);
      typical = std::max(typical, typical_length(name));
      if (taylor.variance() < 1e-5 * taylor.mean() * taylor.mean()) nearly_constant.push_back(name);
    }
    cost = grid.meter->spent();
  });
  if (!found || typical == 0) return;
  if (!nearly_constant.empty()) refine_variances(nearly_constant, source);
  distributions(what, method, typical, cost, source);
}

// The variance of a nearly constant quantity cancels in E[X^2] - E[X]^2, so it is summed about the mean from the
// probabilities. If those cost too much, the first value stands, with an error near 1e-16 E[X]^2.
void Findings::refine_variances(std::vector<std::string> names, const PgfsSource& source) {
  double length = 0;
  for (const std::string& name : names) length = std::max(length, 2 * typical_length(name));
  WorkMeter meter(least_work_for_moments / 10);
  try {
    for (; !names.empty() && length <= limits::listed_values; length *= 4) {
      const Pgfs pgfs = source({static_cast<std::size_t>(length), variance_floor, &meter});
      std::erase_if(names, [&](const std::string& name) {
        const Pgf& pgf = pgfs.at(name);
        if (pgf.head.empty()) return false;
        const double variance = pgf.head.variance();
        if (pgf.rest.c[0] > pgf.mass() * std::max(variance_floor, 1e-16 * variance / (length * length))) return false;
        solution_.metrics.at(name + ".variance").value = variance;
        return true;
      });
    }
  } catch (const OutOfWork&) {
    return;
  }
}

void Findings::quantity(const std::string& name, const std::string& method, const PgfSource& source) {
  quantities(name, method, [&](const Grid& grid) { return Pgfs{{name, source(grid)}}; });
}

void Findings::distribution(const std::string& quantity, const Pgf& pgf, std::size_t valid, const std::string& method) {
  const double mass = pgf.mass();
  if (!options_.distributions || !std::isnormal(mass)) return;
  const std::size_t known = pgf.rest.c[0] > 0 ? pgf.grid.length : pgf.head.end();
  ExactDistribution listed{.pmf = {}, .tail = {}, .truncated = true, .method = method};
  const std::vector<double> tails = pgf.tails(std::min({valid, known, limits::listed_values}));
  for (std::size_t n = 0; n < tails.size() && listed.truncated; ++n) {
    listed.pmf.push_back(pgf.head[n] / mass);
    listed.tail.push_back(std::min(1.0, tails[n] / mass));
    listed.truncated = listed.tail.back() >= options_.tail_to;
  }
  solution_.distributions[quantity] = std::move(listed);
}

// No amount of work lists a power law to its end, so it gets less. So do the lists that follow costly ones.
double Findings::list_allowance() const {
  const double left =
      std::clamp(1.5 * options_.work_limit - spent_on_lists_, options_.work_limit / 16, options_.work_limit);
  return power_law_ ? std::min(left, options_.work_limit / 8) : left;
}

void Findings::distributions(const std::string& what, const std::string& method, double typical, double fixed_cost,
                             const PgfsSource& source) {
  if (!options_.distributions) return;
  double allowance = list_allowance();
  WorkMeter meter(allowance);
  const std::size_t longest = power_law_ ? power_law_values : longest_list(typical);
  auto length = static_cast<std::size_t>(std::min<double>(typical, power_law_ ? 256 : first_attempt_values));
  Attempt previous{.length = 0, .cost = fixed_cost};
  double wanted = 1;
  while (static_cast<double>(length) > previous.length) {
    const double spent_before = meter.spent();
    try {
      const Pgfs pgfs = source({length, listing_floor(), &meter});
      double needed = 0;
      for (const auto& [name, pgf] : pgfs) {
        distribution(name, pgf, length, method);
        needed = std::max(needed, extrapolated_length(pgf, options_.tail_to * pgf.mass()));
      }
      wanted = needed;
    } catch (const OutOfWork&) {
      if (previous.length > 0 || length <= fewest_values) break;
      length = std::max(fewest_values, length / 8);
      spent_on_lists_ += meter.spent();
      allowance /= 2;
      meter = WorkMeter(allowance);
      continue;
    }
    if (wanted == 0) break;
    const Attempt last{.length = static_cast<double>(length), .cost = meter.spent() - spent_before};
    length = static_cast<std::size_t>(std::min({static_cast<double>(longest), std::max(wanted, last.length) + 1,
                                                affordable_length(previous, last, meter.left())}));
    previous = last;
  }
  spent_on_lists_ += meter.spent();
  if (wanted == 0) return;
  const auto reached = static_cast<std::size_t>(previous.length);
  if (reached == 0)
    note(fmt::format("No distribution is listed for {}: it needs more than the work limit.", what));
  else
    note_truncation(what, reached,
                    power_law_           ? power_law_reason
                    : reached == longest ? too_long_reason
                                         : "more would pass the work limit");
}

}  // namespace slotq::analytic
