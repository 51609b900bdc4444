// The NT-policy a cycle at a time. While the server is on, every departure is the running sum of the services plus
// one offset, so a whole serving phase is a search for its end and one addition.
#include <algorithm>
#include <deque>

#include "sim/random/count_stream.hpp"
#include "sim/tuned/block_counter.hpp"
#include "sim/tuned/block_server.hpp"

namespace slotq::sim {
namespace {

class PolicyServer final : public BlockServer {
  using Int = std::int32_t;

 public:
  PolicyServer(const Policy& policy, const Kernels& kernels, UsualObservers& counts)
      : kernels_(kernels),
        counts_(counts),
        n_(policy.n.value_or(1 << 30)),
        t_(static_cast<Int>(policy.t.value_or(1 << 30))) {
    for (Histogram& histogram : counts.policy.delay_by_phase) delays_.emplace_back(histogram, kernels);
  }

  void serve(BlockState& block, const Int* service) override {
    // Packets that accumulated in earlier blocks have no departure yet; `work_` and `slack_` start with them.
    const std::size_t present = block.backlog + block.arrived;
    const std::size_t base = scheduled_;
    const std::size_t accumulated = block.backlog - base;
    Int* work = work_.reserve(present - base + 1);  // before each packet
    kernels_.running_sum(service, work[accumulated], work + accumulated + 1, block.arrived);
    check_work_ahead(work[present - base]);
    kernels_.difference(block.arrival.data() + base, work, 0, slack_.reserve(present - base), present - base);
    finish_.reserve(present);
    while (on_ || try_to_switch_on(block)) {
      serve_while_busy(present, base);
      if (last_departure_ >= static_cast<Int>(block.slots)) break;
      switch_off(block);
    }
    kernels_.shifted(work + (scheduled_ - base), -work[scheduled_ - base], work, present - scheduled_ + 1);
    block.departure = finish_.data();
    block.departed =
        std::lower_bound(block.departure, block.departure + scheduled_, block.slots, is_before) - block.departure;
  }

  void see_delays(const BlockState& block, const Int* delay) override {
    std::size_t from = 0;
    for (auto run = runs_.begin(); from < block.departed; ++run) {
      const std::size_t end = std::min<std::size_t>(run->end - gone_, block.departed);
      BlockCounter& counter = delays_[static_cast<std::size_t>(run->phase)];
      kernels_.shifted(delay + from, 0, counter.room(end - from), end - from);
      counter.commit(end - from);
      from = end;
    }
  }

  void end_block(const BlockState& block) override {
    const auto slots = static_cast<Int>(block.slots);
    scheduled_ -= block.departed;
    kernels_.shifted(finish_.data() + block.departed, -slots, finish_.data(), scheduled_);
    gone_ += block.departed;
    while (!runs_.empty() && runs_.front().end <= gone_) runs_.pop_front();
    since_ -= slots;
    if (on_) check_work_ahead(last_departure_ -= slots);
  }

  void flush() override {
    for (BlockCounter& counter : delays_) counter.flush();
  }

 private:
  // Consecutive packets that arrived in one phase.
  struct Run {
    Phase phase;
    std::size_t end;  // counted over the whole replication
  };

  static bool is_before(Int slot, std::size_t end) { return slot < static_cast<Int>(end); }

  bool try_to_switch_on(const BlockState& block) {
    const std::size_t waiting = block.backlog + block.arrived - scheduled_;
    if (waiting == 0) return false;
    const Int* arrival = block.arrival.data() + scheduled_;
    const Int first = arrival[0];
    const Int on = waiting >= n_ ? std::min(first + t_, arrival[n_ - 1]) : first + t_;
    const auto slots = static_cast<Int>(block.slots);
    if (block.measuring) counts_.policy.accumulating_slots += std::min(on, slots - 1) - std::max(first, -1);
    if (on >= slots) return false;

    const std::size_t at_start = kernels_.first_at_least(arrival, on + 1, waiting);
    runs_.emplace_back() = {Phase::empty, gone_ + scheduled_ + kernels_.first_at_least(arrival, first + 1, waiting)};
    runs_.emplace_back() = {Phase::accumulating, gone_ + scheduled_ + at_start};
    cycle_ = {.durations = {first - since_, on - first, 0}, .n_reached = at_start >= n_};
    since_ = last_departure_ = on;
    return on_ = true;
  }

  // The next packet keeps the server on if it has arrived by the last departure: arrival - work before it <= offset.
  void serve_while_busy(std::size_t present, std::size_t base) {
    const Int* work = work_.data() + (scheduled_ - base);
    const Int offset = last_departure_ - work[0];
    const std::size_t served =
        kernels_.first_at_least(slack_.data() + (scheduled_ - base), offset + 1, present - scheduled_);
    kernels_.shifted(work + 1, offset, finish_.data() + scheduled_, served);
    last_departure_ = work[served] + offset;
    scheduled_ += served;
    runs_.emplace_back() = {Phase::serving, gone_ + scheduled_};
  }

  void switch_off(const BlockState& block) {
    cycle_.durations.back() = last_departure_ - since_;
    if (block.measuring) counts_.policy.on_cycle(cycle_);
    since_ = last_departure_;
    on_ = false;
  }

  const Kernels& kernels_;
  UsualObservers& counts_;
  std::size_t n_;
  Int t_;
  bool on_ = false;
  std::int64_t since_ = -1;  // the slot in which the server last went on or off
  Int last_departure_ = 0;
  Cycle cycle_;
  std::size_t scheduled_ = 0;  // packets present whose departure slot is in `finish_`
  std::size_t gone_ = 0;       // departures of earlier blocks
  Block finish_;
  Block work_;
  Block slack_;
  std::deque<Run> runs_;
  std::vector<BlockCounter> delays_;  // by phase
};

}  // namespace

std::unique_ptr<BlockServer> make_policy_server(const Policy& policy, const Kernels& kernels, UsualObservers& counts) {
  return std::make_unique<PolicyServer>(policy, kernels, counts);
}

}  // namespace slotq::sim
