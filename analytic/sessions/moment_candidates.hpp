#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "analytic/sessions/session_queue.hpp"
#include "analytic/solution.hpp"

namespace slotq::analytic::sessions {

// Collects the values that different methods give for each moment, and reports the most accurate one.
class MomentCandidates {
 public:
  void offer(const std::string& metric, const Estimate& estimate, const std::string& method);
  // Says why a metric is missing, unless another route gives it.
  void record_failure(const std::string& metric, const std::string& reason);
  // Whether the mean of this quantity, or its variance if that counts, is missing or has lost digits.
  [[nodiscard]] bool wants_better(const std::string& quantity, bool with_variance) const;

  // The best offer so far, or 0.
  [[nodiscard]] double value_of(const std::string& metric) const {
    return offers_.contains(metric) ? offers_.at(metric).estimate.value : 0;
  }
  // A value that may err by more than 1e-7 of itself is not called exact.
  void publish(Solution& solution) const;

 private:
  struct Offer {
    Estimate estimate;
    std::string method;
  };
  std::map<std::string, Offer> offers_;
  std::map<std::string, std::string> failures_;
};

// Why `compute` gave up, in words that continue "X is left out: "; empty if it did not.
std::string reason_for_giving_up(double work_limit, const std::function<void()>& compute);
std::string past_work_limit(double work_limit);

std::string left_out_note(const std::vector<std::string>& names, const std::string& reason);

}  // namespace slotq::analytic::sessions
