#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "model/quantities.hpp"
#include "model/stop.hpp"

namespace slotq::analytic {

struct SolveOptions {
  double tail_to = 1e-12;    // list each distribution until its tail is below this
  double work_limit = 2e10;  // multiply-adds that one distribution may cost; past it, it is left out with a note
  bool distributions = true;
  // Without distributions, only the means are sure to be given. With this, so are the variances that cost more than
  // they.
  bool costly_variances = false;
  const std::atomic<bool>* stop = nullptr;            // once true, solving ends with what it has
  Deadline deadline{};                                // likewise, once it has passed
  std::function<void(double operations)> progress{};  // called now and then with the work so far

  [[nodiscard]] bool wants_variances() const { return distributions || costly_variances; }
};

struct ExactValue {
  double value;        // infinity for a moment that diverges
  std::string method;  // for the user, such as "Feyaerts (5.30)"
};

struct ExactDistribution {
  std::vector<double> pmf;     // by value from 0; empty for a real-valued quantity
  std::vector<double> tail;    // P(X > n), or P(X > grid[n]) for a real-valued quantity
  std::vector<double> grid{};  // empty for an integer quantity
  bool truncated = false;      // the list ends before the tail is below tail_to
  std::string method{};
};

// What is known exactly about a model, under the names of docs/reference/results.md. What is not known is absent.
struct Solution {
  std::map<std::string, ExactValue> metrics;
  std::map<std::string, ExactDistribution> distributions;
  std::map<std::string, ExactValue> approximations;  // shown as such, never judged
  std::vector<std::string> notes;                    // what was left out, and why
  bool partial = false;                              // solving was stopped early; the values that are here are right
  // A solver describes here, for the audit of its answer, the quantities that the model's catalogue does not have.
  std::vector<Quantity> exact_only{};
};

}  // namespace slotq::analytic
