#include "analytic/audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "analytic/starvation.hpp"
#include "model/catalogue.hpp"

namespace slotq::analytic {
namespace {

// The absolute error of a tail that is 1 less a sum of probabilities. Tails that are summed directly err far less.
constexpr double tail_rounding = 1e-12;
// Below this, doubles lose digits to underflow.
constexpr double smallest_judged = 1e-290;

// The groups of values that stand or fall together, as a note calls them.
constexpr const char* steady_state = "the content and the delays";
constexpr const char* transient_state = "the content at given times";
constexpr const char* phases_and_cycle = "the phases and the cycle";

bool is_above(double value, double bound) {
  return value > bound + audit_tolerance * std::abs(bound) + smallest_judged;
}
bool differ(double a, double b) { return is_above(a, b) || is_above(b, a); }
bool is_probability(double value) { return value >= -tail_rounding && !is_above(value, 1); }

// The features with which a packet gets at most one unit of work a slot, and is served in full once it is admitted. A
// new feature goes into the coverage of each check that still holds with it.
Features plain_service_features() {
  return {continuous_time,    independent_slots,   two_classes,         named_classes,     session_arrivals,
          modulated_arrivals, dbmap_arrivals,      renewal_arrivals,    fifo_discipline,   lifo_discipline,
          random_discipline,  smallest_discipline, priority_discipline, preemptive_resume, reservation_discipline,
          service_by_class,   several_servers,     batch_service,       bernoulli_line,    markov_line,
          threshold_policy,   server_vacations,    setup_times,         finite_capacity,   arrivals_first_admission};
}

// Every admitted packet stays until it is served, so the throughput and the delay describe all of the content.
const Coverage& flow_coverage() {
  static const Coverage known("The check of Little's law and of the flow balance",
                              {plain_service_features() + Features{work_line, preemptive_repeat}});
  return known;
}

// Whether a packet is served does not depend on its size, and it takes a slot for each unit of that.
const Coverage& service_time_coverage() {
  static const Coverage known("The check of a delay against the service time", {plain_service_features()});
  return known;
}

// The probability of an empty system comes from the load, and not from the solver's steady state.
const Coverage& empty_from_load_coverage() {
  static const Coverage known("The probability of an empty system from the load", {{continuous_time}});
  return known;
}

Catalogue full_catalogue(const Model& model, const Solution& solution) {
  Catalogue catalogue = catalogue_of(model);
  for (const Quantity& quantity : solution.exact_only) catalogue.add(quantity);
  return catalogue;
}

std::vector<std::string> phase_probabilities() {
  std::vector<std::string> names;
  for (const char* phase : phase_names) names.push_back(fmt::format("phase.{}.probability", phase));
  return names;
}

// Only these laws reach a solver that can find an infinite moment. Any other is withdrawn as an overflow.
bool has_power_law(const SlottedQueue& queue) {
  std::vector<const Distribution*> laws;
  for (const PlacedLaw& service : queue.service.laws) laws.push_back(&service.law);
  if (const auto* iid = std::get_if<IidArrivals>(&queue.arrivals)) laws.push_back(&iid->count);
  if (const auto* marked = std::get_if<MarkedArrivals>(&queue.arrivals)) laws.push_back(&marked->total);
  if (const auto* independent = std::get_if<IndependentArrivals>(&queue.arrivals))
    laws.insert(laws.end(), {&independent->high, &independent->low});
  if (const auto* sessions = std::get_if<SessionArrivals>(&queue.arrivals))
    for (const SessionKind& kind : sessions->kinds) laws.insert(laws.end(), {&kind.starts, &kind.length, &kind.rate});
  if (const auto* named = std::get_if<ClassArrivals>(&queue.arrivals))
    for (const TrafficClass& traffic : named->classes)
      if (const auto* iid = std::get_if<IidArrivals>(&traffic.arrivals)) laws.push_back(&iid->count);
  return std::any_of(laws.begin(), laws.end(), [](const Distribution* law) { return law->power_law_exponent(); });
}

// The mean service time of the quickest class or server state, on the best state of the line.
double least_mean_service(const Model& model) {
  double least = HUGE_VAL;
  if (const SlottedQueue* queue = model.slotted()) {
    for (const PlacedLaw& service : queue->service.laws) least = std::min(least, service.law.mean());
    return least / *std::max_element(queue->line.access.begin(), queue->line.access.end());
  }
  for (const TimeLaw& law : model.continuous()->service.times) least = std::min(least, moment(law, 1));
  return least;
}

// Each function that is named for a fault gives it in words, or nothing if there is none.
std::string fault_of_list(const ExactDistribution& list) {
  long double mass = 0;
  for (std::size_t n = 0; n < list.tail.size(); ++n) {
    const double tail = list.tail[n];
    if (!is_probability(tail)) return fmt::format("has a tail of {:.6g}", tail);
    if (n > 0 && is_above(tail, list.tail[n - 1] + tail_rounding)) return "has a tail that rises";
    if (list.pmf.empty()) continue;
    if (!is_probability(list.pmf[n])) return fmt::format("has a probability of {:.6g}", list.pmf[n]);
    mass += list.pmf[n];
    if (const double total = static_cast<double>(mass) + tail; differ(total, 1))
      return fmt::format("has a mass of {:.9g}", total);
  }
  return "";
}

// The area under the listed tail is a lower bound on the mean. What an integer law has past its list is at most
// sqrt(E[X^2] P(X > last)), by the Cauchy-Schwarz inequality.
std::string fault_of_moments(const ExactDistribution& list, double mean, std::optional<double> variance) {
  if (list.tail.empty() || std::isinf(mean)) return "";
  const bool is_curve = !list.grid.empty();
  double area = 0;
  double squares = 0;
  for (std::size_t n = 0; n < list.tail.size(); ++n) {
    area += list.tail[n] * (is_curve ? list.grid[n] - (n > 0 ? list.grid[n - 1] : 0) : 1);
    if (!is_curve) squares += std::max(0.0, list.pmf[n] - tail_rounding) * std::pow(static_cast<double>(n) - mean, 2);
  }
  const double rounding = tail_rounding * (is_curve ? list.grid.back() : static_cast<double>(list.tail.size()));
  if (is_above(area - rounding, mean)) return fmt::format("has a mean of at least {:.9g}, not {:.9g}", area, mean);
  if (is_curve || !variance || std::isinf(*variance)) return "";
  const double second = *variance + mean * mean;
  const double most = area + rounding + std::sqrt(second * list.tail.back());
  if (is_above(mean, most)) return fmt::format("has a mean of at most {:.9g}, not {:.9g}", most, mean);
  // An error in the mean adds its square to the squares about it.
  if (is_above(squares - std::pow(audit_tolerance * mean, 2), *variance))
    return fmt::format("has a variance of at least {:.9g}, not {:.9g}", squares, *variance);
  return "";
}

class Audit {
 public:
  Audit(const Model& model, Solution& solution)
      : model_(model),
        features_(model.slotted() != nullptr ? features_of(*model.slotted()) : model.features()),
        catalogue_(full_catalogue(model, solution)),
        solution_(solution),
        power_law_(model.slotted() != nullptr && has_power_law(*model.slotted())) {}

  void run() {
    withdraw_overflows();
    check_metrics();
    check_lists();
    if (flow_coverage().covers(features_)) check_flows();
    check_phases();
    const auto is_faulty = [&](const auto& entry) { return faults_.contains(group_of(entry.first)); };
    std::erase_if(solution_.metrics, is_faulty);
    std::erase_if(solution_.distributions, is_faulty);
    std::erase_if(solution_.approximations, is_faulty);
    for (const auto& [group, fault] : faults_)
      solution_.notes.push_back(fmt::format(
          "Left out: {}. The answer failed its own check, as {}. The model's numbers may be too extreme for double "
          "precision.",
          group, fault));
  }

 private:
  // The group of a metric or a quantity. One that does not rest on the steady state is a group of its own, and one
  // without a description is taken to rest on it.
  [[nodiscard]] std::string group_of(const std::string& name) const {
    using For = Quantity::ObservedFor;
    const std::optional<Metric> metric = catalogue_.metric(name);
    const Quantity* quantity = metric ? metric->quantity : catalogue_.find(name);
    if (quantity == nullptr) return steady_state;
    if (quantity->is_transient()) return transient_state;
    if (!quantity->depends_on_service || quantity->observed_for == For::model) return quantity->name;
    const bool is_chance = quantity->kind == Quantity::Kind::probability;
    if (quantity->observed_for == For::cycle) return is_chance ? quantity->name : phases_and_cycle;
    if (std::find(phases_.begin(), phases_.end(), name) != phases_.end()) return phases_and_cycle;
    if (name == "content.p_empty" && empty_from_load_coverage().covers(features_)) return name;
    return steady_state;
  }

  void fail(const std::string& name, const std::string& fault) { faults_.try_emplace(group_of(name), fault); }

  [[nodiscard]] std::optional<double> value_of(const std::string& metric) const {
    const auto found = solution_.metrics.find(metric);
    return found == solution_.metrics.end() ? std::nullopt : std::optional(found->second.value);
  }

  // A variance may overflow where the mean is right, so an overflow takes only its own metric away.
  void withdraw_overflows() {
    const auto overflowed = [&](const auto& entry) {
      const double value = entry.second.value;
      return !std::isfinite(value) && !(power_law_ && value > 0);
    };
    for (const auto& entry : solution_.metrics)
      if (overflowed(entry))
        solution_.notes.push_back(
            fmt::format("{} is left out: the model's numbers are too extreme for floating point.", entry.first));
    std::erase_if(solution_.metrics, overflowed);
    std::erase_if(solution_.approximations, overflowed);
  }

  void check_metrics() {
    const double service = least_mean_service(model_);
    const bool service_bounds_delay = service_time_coverage().covers(features_);
    for (auto& [name, known] : solution_.metrics) {
      const std::optional<Metric> described = catalogue_.metric(name);
      if (!described) continue;
      const Quantity& quantity = *described->quantity;
      const Statistic statistic = described->statistic;
      const double value = known.value;
      const auto require = [&, &metric = name](bool holds, const std::string& rule) {
        if (!holds) fail(metric, fmt::format("{} came to {:.9g}, {}", metric, value, rule));
      };
      if (quantity.kind == Quantity::Kind::probability) {
        require(is_probability(value), "which is no probability");
        known.value = std::clamp(value, 0.0, 1.0);
      }
      if (statistic == Statistic::mean || statistic == Statistic::variance || quantity.kind == Quantity::Kind::rate)
        require(value >= 0, "which is negative");
      if (statistic == Statistic::pole) require(value >= 1, "which is below 1");
      if (service_bounds_delay && quantity.is_sojourn && statistic == Statistic::mean)
        require(!is_above(service, value), "which is less than the mean service time");
    }
  }

  // Under a power law the moments are closed forms, which the list of a head does not discredit.
  void check_lists() {
    std::erase_if(solution_.distributions, [&](const auto& entry) {
      const std::string& name = entry.first;
      std::string fault = fault_of_list(entry.second);
      if (const std::optional<double> mean = value_of(metric_name(name, Statistic::mean)); mean && fault.empty())
        fault = fault_of_moments(entry.second, *mean, value_of(metric_name(name, Statistic::variance)));
      if (fault.empty()) return false;
      if (power_law_)
        faults_.try_emplace("the distribution of " + name, "it " + fault);
      else
        fail(name, fmt::format("the distribution of {} {}", name, fault));
      return true;
    });
  }

  void check_flows() {
    const std::optional<double> content = value_of("content.mean");
    const std::optional<double> delay = value_of("delay.mean");
    const std::optional<double> loss = value_of("loss");
    std::optional<double> throughput = value_of("throughput");
    if (const SlottedQueue* queue = model_.slotted()) {
      const double offered = arrival_rate(queue->arrivals);
      if (!model_.capacity()) throughput = offered;
      if (throughput && loss && differ(*throughput + *loss * offered, offered))
        fail("loss", "the packets served and lost are not those offered");
      if (may_starve_packets(*queue, solution_)) return;
    }
    if (content && delay && throughput && differ(*content, *throughput * *delay))
      fail("delay", fmt::format("the means {:.9g} and {:.9g} break Little's law", *content, *delay));
  }

  void check_phases() {
    double total = 0;
    for (const std::string& phase : phases_) {
      const std::optional<double> probability = value_of(phase);
      if (!probability) return;
      total += *probability;
    }
    if (differ(total, 1)) fail(phases_.front(), "the probabilities of the phases do not sum to 1");
  }

  const Model& model_;
  Features features_;
  Catalogue catalogue_;
  Solution& solution_;
  bool power_law_;
  std::vector<std::string> phases_ = phase_probabilities();
  std::map<std::string, std::string> faults_;  // the first in each group
};

// The means grow like 1 / (1 - load), so the rounding of the model's numbers to binary is magnified by that.
void note_sensitivity_to_load(const Model& model, Solution& solution) {
  const double error = 2 * std::numeric_limits<double>::epsilon() / (1 - model.load);
  if (model.capacity() || error < audit_tolerance) return;
  solution.notes.push_back(
      fmt::format("The load is within {:.0e} of 1, so its rounding alone may move the means by {:.0e} of their size.",
                  1 - model.load, error));
}

}  // namespace

void withdraw_wrong_values(const Model& model, Solution& solution) {
  Audit(model, solution).run();
  note_sensitivity_to_load(model, solution);
}

}  // namespace slotq::analytic
