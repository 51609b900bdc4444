#include "analytic/iid/transient.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <utility>

#include "analytic/underflow.hpp"

namespace slotq::analytic::iid {
namespace {

// Two states count as equal if their weights agree to this relative error, apart from what was dropped at the floor
// over many slots.
constexpr double settled_tolerance = 1e-10;
constexpr double settled_floors = 1e7;
// In the first slots, a state may repeat without having settled.
constexpr std::size_t fewest_slots_to_settle = 64;

// The state at the start of a slot; each Pgf weighs the content.
struct SlotState {
  double empty = 0;
  std::deque<Pgf> accumulating;  // by the age of the first packet; all in one without a timer
  std::deque<Pgf> serving;       // by the slots since the service started, whether or not it has ended since
};

bool nearly_equal(const std::deque<Pgf>& a, const std::deque<Pgf>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Pgf& f, const Pgf& g) {
    for (std::size_t n = std::min(f.head.first, g.head.first); n < std::max(f.head.end(), g.head.end()); ++n)
      if (std::abs(f.head[n] - g.head[n]) > settled_tolerance * f.head[n] + settled_floors * f.grid.floor) return false;
    return f.rest.c[0] == 0 && g.rest.c[0] == 0;
  });
}

bool nearly_equal(const SlotState& a, const SlotState& b) {
  return nearly_equal(a.serving, b.serving) && nearly_equal(a.accumulating, b.accumulating);
}

class SlotRecursion {
 public:
  SlotRecursion(const Model& model, const Queue& queue, const Service& service, std::size_t horizon, const Grid& grid)
      : grid_(grid),
        capacity_(model.capacity()),
        policy_(model.slotted()->policy.value_or(Policy{1, std::nullopt})),
        arrivals_(queue.arrivals.total()(grid)) {
    const Pgf slots = service(grid.with_length(horizon + 2));
    service_ = slots.head;
    lasting_ = excess(slots).head;
    const auto content = static_cast<std::size_t>(model.transient->content);
    state_.empty = content == 0 ? 1 : 0;
    if (content > 0) state_.serving.push_back(Pgf::monomial(grid, content));
  }

  [[nodiscard]] Pgf content() const {
    Pgf sum = state_.empty * Pgf::one(grid_);
    for (const Pgf& part : state_.accumulating) sum.add(1, part);
    for (std::size_t age = 0; age < state_.serving.size(); ++age) sum.add(lasting_[age], state_.serving[age]);
    return sum;
  }

  // Stops early once the state has stopped changing, judged over the last slot and over the last half of all slots.
  void advance_to(std::size_t slot) {
    for (; now_ < slot && !settled_; ++now_) {
      if (!std::has_single_bit(now_)) {
        step();
        continue;
      }
      SlotState before = state_;
      step();
      settled_ = now_ >= fewest_slots_to_settle && now_ > lasting_.end() && nearly_equal(state_, before) &&
                 nearly_equal(state_, halfway_);
      halfway_ = std::move(before);
    }
  }

 private:
  [[nodiscard]] Pgf with_arrivals(const Pgf& content) const {
    if (content.mass() < least_factor) return {grid_};
    const Pgf sum = content * arrivals_;
    return capacity_ ? sum.capped(static_cast<std::size_t>(*capacity_)) : sum;
  }

  // Moves the weight of content 0 to the empty state.
  Pgf unless_empty(Pgf content) {
    state_.empty += content.head[0];
    content.head = content.head.split_off(1);
    return content;
  }

  // Takes the off states through the slot, and returns those in which the server goes on.
  Pgf step_off_states() {
    std::deque<Pgf>& waiting = state_.accumulating;
    for (Pgf& content : waiting) content = with_arrivals(content);
    const Pgf first = unless_empty(with_arrivals(std::exchange(state_.empty, 0) * Pgf::one(grid_)));
    if (policy_.t || waiting.empty())
      waiting.push_front(first);
    else
      waiting.front().add(1, first);

    Pgf going_on{grid_};
    if (policy_.t && waiting.size() > static_cast<std::size_t>(*policy_.t)) {
      going_on = waiting.back();
      waiting.pop_back();
    }
    if (policy_.n)
      for (Pgf& content : waiting)
        going_on.add(
            1, {grid_, content.head.split_off(static_cast<std::size_t>(*policy_.n)), std::exchange(content.rest, {})});
    while (!waiting.empty() && waiting.back().mass() == 0) waiting.pop_back();
    return going_on;
  }

  void step() {
    Pgf left_behind{grid_};
    for (std::size_t age = 0; age < state_.serving.size(); ++age) {
      left_behind.add(service_[age + 1], state_.serving[age]);
      state_.serving[age] = age + 1 < lasting_.end() ? with_arrivals(state_.serving[age]) : Pgf{grid_};
    }
    if (!left_behind.head.empty()) --left_behind.head.first;
    left_behind.rest = divide_by_linear(left_behind.rest, 1);

    const Pgf going_on = step_off_states();
    state_.serving.push_front(going_on + unless_empty(with_arrivals(left_behind)));
    if (state_.serving.size() > lasting_.end()) state_.serving.pop_back();
  }

  Grid grid_;
  std::optional<std::int64_t> capacity_;
  Policy policy_;
  Pgf arrivals_;
  Band service_;
  Band lasting_;  // P(service > n)
  SlotState state_;
  SlotState halfway_;
  std::size_t now_ = 0;
  bool settled_ = false;
};

// A content past the grid comes down by at most 1 a slot, so the list stays right up to its length less the horizon.
std::size_t contents_followed(const Model& model, const Queue& queue, std::size_t horizon) {
  constexpr std::size_t unlimited = std::size_t{1} << 50;  // a light tail ends at the floor by itself
  constexpr std::size_t power_law_head = 512;  // the values of a power law that are still right at the horizon
  if (model.capacity()) return static_cast<std::size_t>(*model.capacity()) + 1;
  if (!queue.arrivals.has_power_law(high_class) && !queue.arrivals.has_power_law(low_class)) return unlimited;
  const std::optional<Policy>& policy = model.slotted()->policy;
  return static_cast<std::size_t>(std::max(model.transient->content, policy ? policy->n.value_or(0) : 0)) + horizon +
         power_law_head;
}

}  // namespace

void solve_transient(const Model& model, const Queue& queue, Findings& findings) {
  const Transient& transient = *model.transient;
  const std::optional<Service> service = queue.common_service();
  const bool starts_with_another_service =
      transient.content > 0 && model.slotted()->service.by_class() && queue.arrivals.rate(high_class) > 0;
  if (!service || starts_with_another_service) {
    findings.note("A service law for each class puts the transient content out of reach.");
    return;
  }
  if (transient.times.empty()) return;
  findings.attempt("the content at the later transient times", [&](const Grid& moments) {
    const auto horizon = static_cast<std::size_t>(transient.times.back().value);
    const Grid grid{contents_followed(model, queue, horizon), findings.listing_floor(), moments.meter};
    SlotRecursion recursion(model, queue, *service, horizon, grid);
    for (const Transient::Time& time : transient.times) {
      const auto slot = static_cast<std::size_t>(time.value);
      recursion.advance_to(slot);
      findings.listed("content@" + time.label, recursion.content(), grid.length - (model.capacity() ? 0 : slot),
                      "slot-by-slot recursion");
    }
  });
}

}  // namespace slotq::analytic::iid
