#include "sim/tuned/servers/turn_timing.hpp"

namespace slotq::sim {
namespace {

// One step for each batch. Its size is read from the running count of the arrivals.
class BatchTiming final : public TurnTiming {
 public:
  explicit BatchTiming(const ServerSetting& setting)
      : line_(setting.line),
        least_(static_cast<Int>(setting.queue.servers.batch_min)),
        most_(static_cast<Int>(setting.queue.servers.batch_max)) {}

  std::size_t time(BlockState& block, const Int* service, Turns& turns) override {
    const Int* through = block.arrivals.through();
    const Int* completing =
        block.packets[Attribute::arrival] + least_ - 1;  // the packet that makes a batch large enough
    const auto carried = static_cast<Int>(block.carried);
    const Int last_start = carried + static_cast<Int>(block.arrived) - least_;
    const Int last_tick = line_.last_tick();
    const Int most = most_;
    Int* finish = turns.finish.data();
    Int* taken = block.packets[Attribute::taken];
    Int free_at = free_at_;
    auto next = static_cast<Int>(turns.timed);
    std::size_t batches = 0;
    for (; next <= last_start && free_at <= last_tick; ++batches) {
      const Int slot = std::max(line_.slot_of(free_at), completing[next]);
      const Int size = std::min(most, carried + through[slot] - next);
      free_at = line_.tick_through(slot) + service[batches];
      fill(finish + next, size, free_at);
      if (taken != nullptr) fill(taken + next, size, slot);
      if (block.taken_in_slot != nullptr) block.taken_in_slot[slot] = size;
      next += size;
    }
    turns.timed = next;
    free_at_ = std::max(-1, free_at - line_.span());
    return batches;
  }

 private:
  // Most batches take no branch. What is written past the batch is written again later.
  static void fill(Int* values, Int size, Int value) {
    constexpr Int usual_size = 8;
    for (Int i = 0; i < usual_size; ++i) values[i] = value;
    if (size > usual_size) std::fill_n(values, size, value);
  }

  const BlockLine& line_;
  Int least_;
  Int most_;
  Int free_at_ = -1;
};

}  // namespace

std::unique_ptr<TurnTiming> make_batch_timing(const ServerSetting& setting) {
  return std::make_unique<BatchTiming>(setting);
}

}  // namespace slotq::sim
