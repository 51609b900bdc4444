#include "analytic/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analytic/underflow.hpp"
#include "model/limits.hpp"

namespace slotq::analytic {
namespace {

// The share of its mass that a tail may have and be dropped. For moments it lies six decades below the rounding of a
// double, as a far value weighs with its square. The variance of a nearly constant quantity may be tiny itself.
constexpr double moment_floor = 1e-22;
constexpr double variance_floor = 1e-60;
// For a list, the floor is this share of tail_to, so that the drops of many operations stay below its last digit.
constexpr double floor_per_tail = 1e-18;

constexpr double least_work_for_moments = 5e9;  // a low limit on distributions does not take the means away
// A refined variance replaces a value that is already at hand, so it gets less work.
constexpr double work_for_refining = least_work_for_moments / 10;

// The first attempt at a list is short, since it also measures the cost. Under a power law each value costs more.
constexpr std::size_t first_attempt_values = 4096;
constexpr std::size_t first_power_law_values = 256;
// A shorter list than this is not worth a further attempt.
constexpr std::size_t fewest_values = 32;
// A list that cannot reach tail_to shows only the head of its law: under a power law, or if its typical length is
// `unfinishable_ratio` times what a result can hold.
constexpr std::size_t power_law_values = 4096;
constexpr std::size_t unfinishable_values = 65536;
constexpr double unfinishable_ratio = 8;

constexpr const char* power_law_reason = "the model has a power law";
constexpr const char* too_long_reason = "the whole would be too long for a result";

// A list that is sure to end long before its tail does is not worth its full length.
std::size_t longest_list(double typical) {
  return typical > unfinishable_ratio * static_cast<double>(limits::listed_values) ? unfinishable_values
                                                                                   : limits::listed_values;
}

// Geometric extrapolation: the length at which the tail will be below `target`, if it goes on falling as it does over
// the last quarter of the list. A list that is too short costs a whole further attempt, so the estimate errs upwards.
double extrapolated_length(const Pgf& pgf, double target) {
  constexpr double length_margin = 1.1;
  constexpr double quarter_with_margin = 0.3;  // the share of the length that each further such fall takes
  constexpr double growth_without_fall = 4;    // the list has not reached the bulk of the law yet
  const auto length = static_cast<double>(pgf.grid.length);
  const auto beyond = static_cast<double>(pgf.rest.c[0]);
  if (beyond < target) return 0;
  const double fall = std::log1p(pgf.head.sum(pgf.grid.length - pgf.grid.length / 4) / beyond);
  return fall > 0 ? length * (length_margin + quarter_with_margin * std::log(beyond / target) / fall)
                  : growth_without_fall * length;
}

struct Attempt {
  double length;
  double cost;
};

// The longest list worth trying next. The cost grows like a power of the length, unless most of it is fixed, which
// the moments (the attempt of length 0) show.
double affordable_length(const Attempt& previous, const Attempt& last, double work_left) {
  constexpr double large_fixed_share = 0.25;   // of the cost; above it, the cost says little about the length
  constexpr double growth_at_fixed_cost = 64;  // each attempt pays that part again, so there should be few
  constexpr double convolution_exponent = 2;   // assumed until two attempts give a measured one
  constexpr double planned_share = 0.7;        // of the work left, since an attempt that overruns it gives nothing
  constexpr double least_growth = 1.3;         // a smaller gain is not worth computing the list again
  constexpr double most_growth = 4;            // the fitted power is not trusted further
  const bool first = previous.length == 0;
  if (first && previous.cost > large_fixed_share * last.cost)
    return work_left > last.cost ? growth_at_fixed_cost * last.length : last.length;
  const double exponent =
      first ? convolution_exponent
            : std::max(1.0, std::log(last.cost / previous.cost) / std::log(last.length / previous.length));
  const double growth = std::pow(planned_share * work_left / last.cost, 1 / exponent);
  return growth > least_growth ? std::min(growth, most_growth) * last.length : last.length;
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

// An exponential tail reaches tail_to after -log(tail_to) standard deviations. Many are lighter, so this takes half.
double Findings::typical_length(const std::string& quantity) const {
  constexpr double spare_values = 16;  // for a law with hardly any spread
  const double spread = std::sqrt(value_of(quantity + ".variance").value_or(0));
  return value_of(quantity + ".mean").value_or(0) + spread * std::max(1.0, -std::log(options_.tail_to)) / 2 +
         spare_values;
}

double Findings::listing_floor() const {
  return std::clamp(options_.tail_to * floor_per_tail, least_weight, moment_floor);
}

void Findings::quantities(const std::string& what, const std::string& method, const PgfsSource& source) {
  // Below this squared coefficient of variation, E[X^2] - E[X]^2 has lost five digits or more.
  constexpr double nearly_constant_scv = 1e-5;
  double typical = 0;
  double cost = 0;
  std::vector<std::string> nearly_constant;
  const bool found = attempt(what, [&](const Grid& grid) {
    for (const auto& [name, pgf] : source(grid)) {
      const Taylor taylor = pgf.moments();
      moments(name, taylor, method);
      typical = std::max(typical, typical_length(name));
      if (taylor.variance() < nearly_constant_scv * taylor.mean() * taylor.mean()) nearly_constant.push_back(name);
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
  constexpr double growth = 4;  // of the length from one attempt to the next, so that the last has most of the cost
  constexpr double rounding = 1e-16;  // the mass past the list must add less than this share to the variance
  double length = 0;
  for (const std::string& name : names) length = std::max(length, 2 * typical_length(name));
  WorkMeter meter(work_for_refining);
  try {
    for (; !names.empty() && length <= limits::listed_values; length *= growth) {
      const Pgfs pgfs = source({static_cast<std::size_t>(length), variance_floor, &meter});
      std::erase_if(names, [&](const std::string& name) {
        const Pgf& pgf = pgfs.at(name);
        if (pgf.head.empty()) return false;
        const double variance = pgf.head.variance();
        if (pgf.rest.c[0] > pgf.mass() * std::max(variance_floor, rounding * variance / (length * length)))
          return false;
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
  // These are shares of the work limit.
  constexpr double for_all_lists = 1.5;          // keeps a model with many quantities from taking many times the limit
  constexpr double least_for_a_list = 1.0 / 16;  // a cheap list is still given after costly ones
  constexpr double for_a_power_law = 1.0 / 8;
  const double limit = options_.work_limit;
  const double left = std::clamp(for_all_lists * limit - spent_on_lists_, least_for_a_list * limit, limit);
  return power_law_ ? std::min(left, for_a_power_law * limit) : left;
}

void Findings::distributions(const std::string& what, const std::string& method, double typical, double fixed_cost,
                             const PgfsSource& source) {
  if (!options_.distributions) return;
  double allowance = list_allowance();
  WorkMeter meter(allowance);
  const std::size_t longest = power_law_ ? power_law_values : longest_list(typical);
  auto length =
      static_cast<std::size_t>(std::min<double>(typical, power_law_ ? first_power_law_values : first_attempt_values));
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
      // Even the first attempt was too long. A far shorter one gets half the work, which bounds the sum of all retries.
      constexpr std::size_t shortening = 8;
      length = std::max(fewest_values, length / shortening);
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
