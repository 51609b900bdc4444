#pragma once

#include "sim/parts/arrivals/sessions.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The draws of one kind of session, from the same streams as in the readable engine. A send is one slot of one session.
class SessionTraffic {
 public:
  SessionTraffic(const SessionLaws::Kind& laws, const StreamKey& key, std::uint64_t kind, const Kernels& kernels)
      : kernels_(&kernels),
        starts_(laws.starts, key, kind, kernels),
        lengths_(laws.length, key.stream(Purpose::session_lengths, kind), kernels),
        rates_(laws.rate, key.stream(Purpose::session_rates, kind), kernels),
        are_trains_(laws.rate.constant() == 1) {}

  // Draws the next block. through[t] becomes the packets of slots 0 to t.
  void send(std::size_t slots, Int* through) {
    Int* active = active_.reserve(slots);
    const std::size_t fresh = starts_.list_block(slots, sends_.reserve(slots), active, first_, carried_);
    count_ = checked_block_items(static_cast<std::int64_t>(carried_ + fresh));
    Int* last = last_.reserve(count_);
    kernels_->sum(first_.data() + carried_, lengths_.take(fresh), -1, last + carried_, fresh);
    const auto end = static_cast<Int>(slots);
    Int* last_of_ending = last_of_ending_.reserve(count_);
    going_on_ = kernels_->split(last, last, end, count_, last_of_others_.reserve(count_), last_of_ending);
#pragma GCC unroll 4
    for (std::size_t i = 0, n = ending(); i < n; ++i) --active[last_of_ending[i] + 1];
    kernels_->running_sum(active, static_cast<Int>(carried_), active, slots);
    sends_through_ = are_trains_ ? through : sends_.through();
    kernels_->running_sum(active, 0, sends_through_, slots);
    if (are_trains_) return;
    const std::size_t sends = checked_block_items(sends_through_[slots - 1]);
    rate_ = rates_.take(sends);
    check_sum(sends, rates_);
    kernels_->running_sum(rate_, 0, packets_.reserve(sends), sends);
    kernels_->look_up(packets_.before(), sends_through_, through, slots);
  }

  // Keeps only the sessions that go on past the block, and lists the first slots of the others.
  void drop_ending(std::size_t slots, Int* first_of_ending) {
    const auto end = static_cast<Int>(slots);
    kernels_->split(first_.data(), last_.data(), end, count_, first_.data(), first_of_ending);
    carried_ = going_on_;
    kernels_->shifted(first_.data(), -end, first_.data(), carried_);
    kernels_->shifted(last_of_others_.data(), -end, last_.data(), carried_);
  }

  // The sessions that send in the block, those from earlier blocks first.
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t carried() const { return carried_; }
  [[nodiscard]] const Int* first_slots() const { return first_.data(); }
  [[nodiscard]] const Int* last_slots() const { return last_.data(); }
  // Those of them that end in it.
  [[nodiscard]] std::size_t ending() const { return count_ - going_on_; }
  [[nodiscard]] const Int* last_slots_of_ending() const { return last_of_ending_.data(); }

  [[nodiscard]] const Int* active() const { return active_.data(); }  // by slot
  [[nodiscard]] bool are_trains() const { return are_trains_; }
  [[nodiscard]] const Int* sends_before() const { return sends_through_ - 1; }  // by slot; for trains, in `through`
  // Unless they are trains: the packets of each send, and their running sum.
  [[nodiscard]] const Int* rates() const { return rate_; }
  [[nodiscard]] const Int* packets_through() const { return packets_.through(); }

 private:
  const Kernels* kernels_;
  CountStream starts_;
  Variates lengths_;
  Variates rates_;
  bool are_trains_;
  std::size_t carried_ = 0;
  std::size_t count_ = 0;
  Block first_;
  Block last_;
  std::size_t going_on_ = 0;
  Block last_of_ending_;
  Block last_of_others_;
  SlotTotals sends_;
  Int* sends_through_ = nullptr;
  SlotTotals packets_;
  const Int* rate_ = nullptr;
  Block active_;
};

}  // namespace slotq::sim
