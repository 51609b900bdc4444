// A claim on a whole tail, cdf, pmf or pgf.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/study/claim_outcome.hpp"
#include "app/study/pgf_inversion.hpp"
#include "model/catalogue.hpp"

namespace slotq::study {
namespace {

using Kind = Statement::Kind;

// A probability that is exactly 0 confirms a claim only where the claim's own error is below this.
constexpr double claimed_error_at_zero = 1e-9;
// Each circle of an inversion evaluates the formula four times a point, so this bounds the time that a claim takes.
constexpr std::size_t most_claimed_points = 1 << 14;
// A claimed tail that goes on where the simulated one has ended shows in these further points.
constexpr std::size_t points_past_simulated = 8;
// An exact probability may be a difference of tails. This share of the tail before it covers that.
constexpr double pmf_error_in_tails = 1e-12;
// Nothing is known of how a user's function rounds. This covers one that subtracts probabilities from 1.
constexpr double function_error = 1e-15;
// A simulated metric in the formula may be off by this many standard errors, which happens once in two million.
constexpr double reach_of_metrics = 5;
// The simulation confirms a claim only if the claim itself is known to this share at some point with an error bar.
constexpr double most_claimed_doubt = 0.1;
// An inversion gives up at this much noise. A formula that has as much is not to blame for that.
constexpr double noise_that_stops_inversion = 1e-8;

// Values with absolute errors. An infinite error marks a point that the claim does not give.
struct Listed {
  std::vector<double> values;
  std::vector<double> errors;

  void add(const Number& number) {
    const bool is_given = is_finite(number) && std::isfinite(number.error);
    values.push_back(is_given ? number.real() : 0);
    errors.push_back(is_given ? number.error : INFINITY);
  }

  [[nodiscard]] std::vector<double> where_given() const {
    std::vector<double> given = values;
    for (std::size_t n = 0; n < given.size(); ++n)
      if (!(errors[n] <= most_claimed_doubt * std::abs(given[n]))) given[n] = NAN;
    return given;
  }
};

class DistributionCheck {
 public:
  DistributionCheck(const Statement& statement, const Result& result, double alpha)
      : statement_(statement),
        model_(result.model),
        right_side_(statement, result.model),
        readings_(sides_of(result), Readings::Prefer::exact, alpha),
        alpha_(alpha) {
    readings_.reach = reach_of_metrics;
    if (result.exact) exact_ = entry_of(result.exact->distributions);
    if (result.simulated) simulated_ = entry_of(result.simulated->estimates.distributions);
    if (exact_ != nullptr) grid_ = exact_->grid;
    if (simulated_ != nullptr && simulated_->grid.size() > grid_.size()) grid_ = simulated_->grid;
  }

  ClaimOutcome run() {
    const Kind kind = statement_.kind;
    if (exact_ == nullptr && simulated_ == nullptr) return outcome_without({"the distribution of " + statement_.about});
    if (!grid_.empty() && (kind == Kind::pmf || kind == Kind::pgf))
      return {.reason = "neither side gives an integer quantity of this name, so claim its tail", .applies = false};
    const Listed claimed = kind == Kind::pgf ? inverted() : evaluated();
    if (readings_.missing) return outcome_without(*readings_.missing);
    if (kind == Kind::pgf && std::isinf(claimed.errors.front())) {
      if (pgf_is_in_doubt_) return {.reason = "the formula is not known to enough digits to be inverted"};
      return {.verdict = Verdict::disagree,
              .reason = "the formula is no pgf: it is not analytic inside the unit circle"};
    }
    const Listed tail = kind == Kind::pmf ? tail_of_pmf(claimed) : claimed;
    if (exact_ != nullptr) hold_to_exact(claimed);
    if (simulated_ != nullptr) hold_to_simulation(tail);
    if (worst_) describe_worst_point(outcome_.at_pmf ? claimed : tail);
    if (outcome_.verdict == Verdict::inconclusive && outcome_.reason.empty())
      outcome_.reason = "the formula is not known to enough digits at any point";
    outcome_.curve = {tail.where_given(), kind == Kind::pmf ? claimed.where_given() : pmf_of_tail(tail), grid_};
    return outcome_;
  }

 private:
  template <class Distribution>
  const Distribution* entry_of(const std::map<std::string, Distribution>& distributions) const {
    const auto found = distributions.find(statement_.about);
    return found == distributions.end() || found->second.tail.empty() ? nullptr : &found->second;
  }

  // A formula for a finite buffer is seldom meant for the values past it.
  [[nodiscard]] std::size_t points() const {
    std::size_t count = std::max(exact_ != nullptr ? exact_->tail.size() : 0,
                                 simulated_ != nullptr ? simulated_->tail.size() + points_past_simulated : 0);
    if (!grid_.empty()) count = grid_.size();
    if (statement_.kind != Kind::pgf && exact_ != nullptr && exact_->tail.back() == 0) count = exact_->tail.size();
    const Catalogue catalogue = catalogue_of(model_);
    const Quantity* quantity = catalogue.find(statement_.about);
    if (statement_.kind != Kind::pgf && quantity != nullptr && quantity->unit == Quantity::Unit::packets) {
      const std::optional<std::int64_t> capacity =
          quantity->station == 0 ? model_.capacity() : model_.stations()[quantity->station]->admission.capacity;
      if (capacity) count = std::min(count, static_cast<std::size_t>(*capacity) + 1);
    }
    return std::min(count, most_claimed_points);
  }

  [[nodiscard]] double x_at(std::size_t i) const { return grid_.empty() ? static_cast<double>(i) : grid_[i]; }

  // The tail, or for a claim on the pmf that.
  Listed evaluated() {
    std::optional<formula::Evaluator> evaluator;
    if (statement_.right) evaluator = evaluator_of(*statement_.right, right_side_.inputs(), readings_);
    Params with_variable = model_.params;
    const auto value_at = [&](double x) {
      with_variable[statement_.variable] = x;
      if (!evaluator) return Number(statement_.claim.value(with_variable), function_error);
      const Number variable = x;
      const Number value = (*evaluator)({&variable, 1});
      if (!evaluator->overflowed() && !readings_.missing && !is_finite(value) && readings_.simulated().empty())
        evaluator->require_finite(value);
      return value;
    };
    Listed listed;
    for (std::size_t i = 0, count = points(); i < count; ++i) {
      throw_if_stopped();
      const double x = x_at(i) + statement_.amendment.shift;
      try {
        const Number value =
            x < 0 || i < statement_.amendment.first ? formula::undefined() : right_side_.amended(value_at(x));
        listed.add(statement_.kind == Kind::cdf ? 1 - value : value);
      } catch (const InputError& error) {
        throw InputError(fmt::format("at {} = {:g} {}", statement_.variable, x, error.what()));
      }
    }
    return listed;
  }

  Listed inverted() {
    std::optional<formula::Evaluator> evaluator;
    if (statement_.right) evaluator = evaluator_of(*statement_.right, right_side_.inputs(), readings_);
    const auto pgf = [&](std::complex<double> z) {
      const Number variable(z, 0);
      Number value = evaluator ? (*evaluator)({&variable, 1}) : Number(statement_.claim.pgf(model_.params, z), 0);
      pgf_is_in_doubt_ |= is_finite(value)
                              ? value.error > noise_that_stops_inversion * std::max(1.0, std::abs(value.value))
                              : evaluator && evaluator->overflowed();
      // The inversion measures rounding by itself, but cannot see the errors of metrics.
      if (readings_.taken.empty()) value.error = 0;
      if (const int shift = statement_.amendment.shift; shift != 0) value.value *= shift > 0 ? 1.0 / z : z;
      return value;
    };
    InvertedTail tail = invert_pgf(pgf, points());
    return {std::move(tail.tail), std::move(tail.error)};
  }

  // Past a point that the claim does not give, the sum starts anew from the simulated tail.
  [[nodiscard]] Listed tail_of_pmf(const Listed& pmf) const {
    Listed tail;
    Number rest = 1;
    for (std::size_t n = 0; n < pmf.values.size(); ++n) {
      rest = rest - Number(pmf.values[n], pmf.errors[n] + statement_.tolerance * std::abs(pmf.values[n]));
      tail.add(rest);
      if (std::isfinite(pmf.errors[n]) || simulated_ == nullptr) continue;
      const sim::Estimate point = simulated_->tail_point(n);
      rest = {point.value, point.few_events ? slack_of_bound(point) : reach_of_metrics * point.std_error};
    }
    return tail;
  }

  [[nodiscard]] std::vector<double> pmf_of_tail(const Listed& tail) const {
    if (!grid_.empty()) return {};
    std::vector<double> pmf = tail.where_given();
    double before = 1;
    for (double& point : pmf) point = std::exchange(before, point) - point;
    return pmf;
  }

  void hold_to_exact(const Listed& claimed) {
    const bool is_pmf = statement_.kind == Kind::pmf;
    const std::vector<double>& exact = is_pmf ? exact_->pmf : exact_->tail;
    const double tolerance = statement_.tolerance;
    for (std::size_t n = 0; n < std::min(exact.size(), claimed.values.size()); ++n) {
      double exact_error = grid_.empty() ? 0 : real_tail_error;
      if (is_pmf) exact_error = pmf_error_in_tails * (n > 0 ? exact_->tail[n - 1] : 1);
      const double allowed = tolerance * exact[n] + exact_error;
      const bool fails = std::abs(claimed.values[n] - exact[n]) > allowed + claimed.errors[n];
      if (!fails && claimed.errors[n] > std::max(allowed + exact_error, exact[n] == 0 ? claimed_error_at_zero : 0))
        continue;
      outcome_.add_evidence(fails ? Verdict::disagree : Verdict::agree, 2 * tolerance);
      outcome_.exact_decided = true;
      if (exact_error <= most_claimed_doubt * exact[n]) outcome_.checked_to = exact_->tail[n];
      if (!fails) continue;
      worst_ = n;
      outcome_.at_pmf = is_pmf;
      return;
    }
  }

  void hold_to_simulation(const Listed& claimed) {
    // Each point gets the benefit of the claim's own error.
    std::vector<double> nearest = claimed.values;
    const auto slack_at = [&](std::size_t n) {
      return claimed.errors[n] + statement_.tolerance * std::abs(claimed.values[n]);
    };
    bool is_tested = false;
    bool has_error_bar = false;
    for (std::size_t n = 0; n < nearest.size(); ++n) {
      const sim::Estimate point = simulated_->tail_point(n);
      nearest[n] = std::clamp(point.value, nearest[n] - slack_at(n), nearest[n] + slack_at(n));
      has_error_bar |= !point.few_events;
      is_tested |= !point.few_events && claimed.errors[n] <= most_claimed_doubt * point.value;
    }
    const TailJudgement judgement = judge_tail(*simulated_, nearest, alpha_);
    if (judgement.worst.verdict == Verdict::agree && !is_tested &&
        (has_error_bar || std::isinf(claimed.errors.front())))
      return;
    const std::size_t at = judgement.worst_at;
    if (!worst_ && judgement.worst.verdict != Verdict::inconclusive) {
      worst_ = at;
      outcome_.deviation = judgement.worst.deviation;
    }
    if (judgement.checked_to) outcome_.checked_to = std::min(*judgement.checked_to, outcome_.checked_to.value_or(1));
    outcome_.reason = judgement.worst.reason.empty() ? simulated_->warning : judgement.worst.reason;
    outcome_.add_evidence(judgement.worst.verdict,
                          (judgement.worst.resolution.value_or(INFINITY) + claimed.errors[at]) / std::abs(nearest[at]));
  }

  void describe_worst_point(const Listed& claimed) {
    const std::size_t n = worst_.value();
    outcome_.at = x_at(n);
    if (std::isfinite(claimed.errors[n])) outcome_.claimed = claimed.values[n];
    if (exact_ != nullptr && n < exact_->tail.size())
      outcome_.exact = (outcome_.at_pmf ? exact_->pmf : exact_->tail)[n];
    if (simulated_ == nullptr) return;
    const sim::Estimate point = simulated_->tail_point(n);
    outcome_.simulated = point.value;
    if (outcome_.at_pmf) outcome_.simulated = n < simulated_->pmf.size() ? simulated_->pmf[n] : 0;
    if (!outcome_.at_pmf && !point.few_events) outcome_.std_error = point.std_error;
  }

  const Statement& statement_;
  const Model& model_;
  RightSide right_side_;
  Readings readings_;
  double alpha_;
  const analytic::ExactDistribution* exact_ = nullptr;
  const sim::DistributionEstimate* simulated_ = nullptr;
  std::vector<double> grid_;
  bool pgf_is_in_doubt_ = false;
  std::optional<std::size_t> worst_;
  ClaimOutcome outcome_;
};

}  // namespace

ClaimOutcome check_distribution(const Statement& statement, const Result& result, double alpha) {
  return DistributionCheck(statement, result, alpha).run();
}

}  // namespace slotq::study
