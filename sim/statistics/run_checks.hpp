#pragma once

#include <string>

#include "sim/engine.hpp"
#include "sim/planning/plan.hpp"
#include "sim/statistics/pool.hpp"

namespace slotq::sim {

// Whether a run was long enough, and its warm-up too, for its error bars to hold. docs/methods/statistics.md has the
// rules.
class RunChecks {
 public:
  // All three must outlive the checks.
  RunChecks(const Pool& pool, const Plan& plan, const Catalogue& catalogue);

  // The integrated autocorrelation time of the content: the larger of the pilot's estimate and the run's own.
  [[nodiscard]] double memory() const { return memory_; }

  // Why the error bar of a steady-state metric cannot be trusted; empty if it can.
  [[nodiscard]] std::string warning(const MetricEstimate& metric) const;

 private:
  [[nodiscard]] std::string run_warning() const;
  [[nodiscard]] std::string span_warning(const Quantity& duration) const;
  [[nodiscard]] std::string little_warning(const MetricEstimate& balance) const;
  [[nodiscard]] bool packets_starve() const;
  [[nodiscard]] bool start_up_shows() const;
  [[nodiscard]] bool is_censored(const PooledQuantity& durations) const;
  [[nodiscard]] std::string short_warmup(const std::string& reason, double enough) const;

  const Pool& pool_;
  const Plan& plan_;
  const Catalogue& catalogue_;
  double memory_;
  std::string run_warning_;
};

}  // namespace slotq::sim
