#include <limits>
#include "sim/tuned/servers/service_times.hpp"
#include "sim/tuned/servers/turn_order.hpp"
#include "sim/tuned/servers/turn_timing.hpp"

namespace slotq::sim {
namespace {

std::unique_ptr<TurnTiming> timing_for(const ServerSetting& setting) {
  const SlottedQueue& queue = setting.queue;
  if (queue.servers.serve_batches()) return make_batch_timing(setting);
  if (queue.servers.count > 1 || queue.admission.capacity || queue.policy) return make_workload_timing(setting);
  return make_lindley_timing(setting);
}

// A station whose turns of service can be timed in the order of arrival.
class TurnServer final : public BlockServer {
 public:
  explicit TurnServer(const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        servers_(used_servers(setting.queue)),
        serves_batches_(setting.queue.servers.serve_batches()),
        sums_work_(!setting.queue.line.work.empty() || setting.queue.line.states() > 1),
        service_(setting.laws.service.front(), setting.key.stream(Purpose::service), kernels_),
        timing_(timing_for(setting)),
        order_(setting) {
    if (!has_laws_by_class(setting.queue)) return;
    for (const Sampler& law : setting.laws.service)
      class_service_.emplace_back(law, setting.key.stream(Purpose::service, class_service_.size()), kernels_);
  }

  void serve(BlockState& block) override {
    Int* taken = block.of_new(Attribute::taken);
    if (taken != nullptr) std::copy_n(block.of_new(Attribute::arrival), block.arrived, taken);
    time_turns(block);
    const Int* ends = servers_ > 1 ? turns_.ends.through() : turns_.finish.data();
    if (turns_.timed > 0) check_distance(ends[turns_.timed - 1]);
    block.departed = count_through(ends, turns_.timed, line_.last_tick());
    block.departure = line_.slots_of(ends, block.departed, departures_);
    if (taken != nullptr && !serves_batches_) note_starts(block);
  }

  void list_served(BlockState& block) override {
    order_.list_served(block, servers_ > 1 ? gather_departed(block) : block.departure);
  }

  void end_block(BlockState& block) override {
    order_.end_block(block);
    const std::size_t gone = block.departed;
    turns_.timed -= gone;
    kernels_.shifted(turns_.finish.data() + gone, -line_.span(), turns_.finish.data(), turns_.timed);
    if (servers_ > 1)
      kernels_.shifted(turns_.ends.through() + gone, -line_.span(), turns_.ends.through(), turns_.timed);
  }

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& block) override { return order_.ages(block); }

 private:
  void time_turns(BlockState& block) {
    const std::size_t untimed = block.carried + block.arrived - turns_.timed;
    turns_.finish.reserve(block.carried + block.arrived);
    const Int* service = class_service_.empty() ? service_.peek(untimed) : draw_by_class(block, untimed);
    const std::size_t carried_untimed = block.carried - turns_.timed;
    const std::size_t used = timing_->time(block, service, turns_);
    if (block.work_in_slot != nullptr) {
      const Int* arrival = block.of_new(Attribute::arrival);
      for (std::size_t i = 0; i < block.arrived; ++i) block.work_in_slot[arrival[i]] += service[carried_untimed + i];
    }
    if (sums_work_) block.work = sum_of(service, used, kernels_, sums_);
    if (class_service_.empty()) {
      service_.use(used);
    } else {
      kernels_.shifted(service + used, 0, by_packet_.data(), untimed - used);
    }
  }

  // No packet is lost here, so each keeps the turn that it has on arrival.
  const Int* draw_by_class(const BlockState& block, std::size_t untimed) {
    Int* service = by_packet_.reserve(untimed) + (untimed - block.arrived);
    const Int* classes = block.of_new(Attribute::packet_class);
    std::int64_t total = 0;
    for (std::size_t i = 0; i < block.arrived; ++i) {
      const std::int64_t slots = class_service_[classes[i]].next();
      total += slots;
      check_distance(total);
      service[i] = static_cast<Int>(slots);
    }
    return by_packet_.data();
  }

  // The packets that stay are the last few, so the search starts at the end.
  [[nodiscard]] std::size_t count_through(const Int* ends, std::size_t n, Int tick) const {
    constexpr std::size_t step = 64;
    std::size_t from = n;
    while (from > 0 && ends[from - 1] > tick) from -= std::min(from, step);
    return from + kernels_.first_at_least(ends + from, tick + 1, n - from);
  }

  // With c servers, turn k cannot start before departure k - c.
  void note_starts(BlockState& block) {
    if (turns_.timed <= servers_) return;
    const std::size_t n = std::min(block.departed, turns_.timed - servers_);
    Int* taken = block.packets[Attribute::taken] + servers_;
    if (!line_.does_work()) return kernels_.larger(taken, block.departure, taken, n);
    // A packet that gets the spare units of a slot is held in that slot's step 2.
    const Int* last_tick = line_.ticks_through(block.departure, n, scratch_);
    const Int* finish = turns_.finish.data();
    const Int* departure = block.departure;
    for (std::size_t k = 0; k < n; ++k)
      taken[k] = std::max(taken[k], departure[k] - (finish[k] < last_tick[k] ? 1 : 0));
  }

  // With several servers, packets overtake each other. Moves those that have departed to the front of the list, and
  // gives their slots. Only the last turns that have started can still be going on.
  const Int* gather_departed(BlockState& block) {
    const std::size_t started = std::min(turns_.timed, block.departed + servers_);
    const std::size_t going_on = started - block.departed;
    Int* finish = turns_.finish.data();
    const Int later = line_.last_tick() + 1;
    Int* staying = scratch_.reserve(started);
    Int* slot = slots_.reserve(started);
    for (const Attribute attribute : block.packets.attributes()) {
      Int* values = block.packets[attribute];
      kernels_.split(values, finish, later, started, staying, slot);
      std::copy_n(staying, going_on, std::copy_n(slot, block.departed, values));
    }
    kernels_.split(finish, finish, later, started, staying, slot);
    std::copy_n(staying, going_on, finish + block.departed);
    if (!line_.is_plain())
      for (std::size_t i = 0; i < block.departed; ++i) slot[i] = line_.slot_of(slot[i]);
    return slot;
  }

  const Kernels& kernels_;
  const BlockLine& line_;
  std::size_t servers_;
  bool serves_batches_;
  bool sums_work_;
  ServiceTimes service_;
  std::vector<Variates> class_service_;  // in its place, if each class has its own law
  Block by_packet_;
  std::unique_ptr<TurnTiming> timing_;
  Turns turns_;
  TurnOrder order_;
  Block departures_;
  Block slots_;
  Block scratch_;
  SlotTotals sums_;
};

}  // namespace

const ServerForm turn_server_form{
    .coverage =
        [] {
          const Features policies{threshold_policy, server_vacations, setup_times};
          const Features access{bernoulli_line, markov_line};
          const Features capacities{finite_capacity, arrivals_first_admission};
          const Features in_order = Features{fifo_discipline, several_servers, work_line} + access + policies;
          return Coverage("The server of turns",
                          {in_order + capacities, in_order + Features{service_by_class},
                           Features{priority_discipline, reservation_discipline} + access + policies + capacities,
                           Features{fifo_discipline, batch_service} + access});
        }(),
    .fits =
        [](const SlottedQueue& queue) { return used_servers(queue) <= most_ordered_servers && TurnOrder::fits(queue); },
    .make = [](const ServerSetting& setting) -> std::unique_ptr<BlockServer> {
      return std::make_unique<TurnServer>(setting);
    },
};

}  // namespace slotq::sim
