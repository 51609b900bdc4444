#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <functional>
#include <queue>
#include <vector>

namespace slotq::sim {

// Servers that take customers in order of arrival, so that a customer's departure is known when it arrives. With one
// server this is Lindley's recursion, and with several it is Kiefer and Wolfowitz's.
class FcfsServers {
 public:
  explicit FcfsServers(std::size_t count) : count_(count) {}

  [[nodiscard]] std::size_t present() const { return present_; }

  // Someone must be present for these two.
  [[nodiscard]] double next_departure() const { return count_ == 1 ? in_order_.front() : departures_.top(); }
  void depart() {
    --present_;
    if (count_ == 1) {
      in_order_.pop_front();
    } else {
      departures_.pop();
    }
  }

  // Adds a customer, and returns the time at which its service starts.
  double admit(double now, double service) {
    if (count_ > 1) return admit_to_several(now, service);
    const double start = present_++ == 0 ? now : std::max(now, in_order_.back());
    in_order_.push_back(start + service);
    return start;
  }

  void clear() {
    present_ = 0;
    in_order_.clear();
    if (count_ == 1) return;
    departures_ = {};
    free_at_ = {};
  }

 private:
  using EarliestFirst = std::priority_queue<double, std::vector<double>, std::greater<>>;

  double admit_to_several(double now, double service) {
    double start = now;
    if (!free_at_.empty() && (free_at_.size() == count_ || free_at_.top() <= now)) {
      start = std::max(now, free_at_.top());
      free_at_.pop();
    }
    free_at_.push(start + service);
    departures_.push(start + service);
    ++present_;
    return start;
  }

  std::size_t count_;
  std::size_t present_ = 0;
  std::deque<double> in_order_;  // the departures from a single server, which need no sorting
  EarliestFirst departures_;
  EarliestFirst free_at_;  // when each server that has been used will have done its work
};

}  // namespace slotq::sim
