#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "app/study/readings.hpp"
#include "app/study/run.hpp"
#include "model/formula/inputs.hpp"

// Formulas over a model's inputs and a result's metrics.
namespace slotq::study {

using formula::Inputs;
using formula::Number;

// Either may be null.
struct Sides {
  const analytic::Solution* exact;
  const sim::Estimates* simulated;
};
Sides sides_of(const Result& result);

// The model's inputs, less any param that has the name of one of its metrics.
Inputs inputs_behind_metrics(const Model& model);

// What a formula needs from a result: its names and calls that are not among the inputs. A name has 0 arguments.
std::vector<formula::Call> observed_in(const Expression& expression, const Inputs& inputs);

// Gives a formula its readings, and keeps them.
class Readings {
 public:
  enum class Prefer : std::uint8_t { exact_only, exact, simulated };

  // `alpha` is as for simulated_reading().
  Readings(Sides sides, Prefer prefer, double alpha = default_false_alarm_rate)
      : sides_(sides), prefer_(prefer), alpha_(alpha) {}

  // Its error is the reading's slack and `reach` standard errors. It is undefined if the result lacks it.
  Number operator()(const Probe& probe);

  // The probes so far that have an estimate.
  [[nodiscard]] std::vector<Probe> simulated() const;

  std::map<Probe, Reading> taken;  // a caller may move these, to see what that does to a formula
  std::optional<Probe> missing;
  double reach = 0;
  double ceiling = INFINITY;  // stands for any larger value

 private:
  [[nodiscard]] std::optional<Reading> find(const Probe& probe) const;

  Sides sides_;
  Prefer prefer_;
  double alpha_;
};

// The expression and the readings must outlive it.
formula::Evaluator evaluator_of(const Expression& expression, const Inputs& inputs, Readings& readings);

// A formula's simulated value, by the delta method.
struct Propagated {
  // Its standard error is the sum of those of its parts, which is the most that it can be, however they are correlated.
  sim::Estimate estimate;
  double slack = 0;  // as in a Reading
  bool is_vague = false;
  std::map<Probe, double> slopes{};  // by each simulated reading
  double curvature = 0;              // the part of the standard error that allows for the formula not being linear
};

// Nothing if a reading is missing.
std::optional<Propagated> propagate(const std::function<Number(Readings&)>& evaluate, Readings& readings);

// The standard error of the same value, with the correlations of its parts, from independent runs that together are as
// long as the result's own. It stays as it is if the runs do not bear out the errors of the parts.
void use_correlations(Propagated& propagated, const Readings& readings, const std::vector<sim::Estimates>& runs);

}  // namespace slotq::study
