#include <array>
#include <utility>
#include "sim/tuned/servers/class_queues.hpp"
#include "sim/tuned/servers/service_times.hpp"

namespace slotq::sim {
namespace {

constexpr std::size_t most_priority_classes = 4;  // each has its place in the processor's registers

// Priority at one server that is always on and accessible, without preemption or with preemptive repeat. Each step is
// one attempt to serve the first packet of the highest class that has one, and takes no branch. An attempt that goes on
// past the block is made again in the next, from its true start. Each class has its own stream of service times.
template <std::size_t Classes, bool Repeats>
class PriorityServer final : public BlockServer {
 public:
  explicit PriorityServer(const ServerSetting& setting)
      : kernels_(setting.kernels), queues_(Classes, setting.attributes, kernels_) {
    for (PacketClass i = 0; i < Classes; ++i)
      service_.emplace_back(setting.laws.service[i], setting.key.stream(Purpose::service, i), kernels_);
  }

  void serve(BlockState& block) override {
    queues_.add_new(block);
    const Positions first = lay_out();
    const Progress end = run(first, static_cast<Int>(block.slots));
    block.departed = 0;
    for (PacketClass i = 0; i < Classes; ++i) {
      ClassQueues::Queue& queue = queues_[i];
      queue.departed = end.packet[i] - first[i];
      block.departed += queue.departed;
      std::copy_n(finish_.data() + first[i], queue.departed, queue.departure.reserve(queue.departed));
      service_[i].use(end.draw[i] - first[i]);
      Int* taken = queue.packets[Attribute::taken];
      if (taken == nullptr) continue;
      if constexpr (Repeats) {
        std::copy_n(first_start_.data() + first[i], queue.present, taken);
      } else {
        kernels_.difference(finish_.data() + first[i], needs_.data() + first[i], 0, taken, queue.departed);
      }
    }
    queues_.list_served(block);
  }

  void end_block(BlockState& block) override {
    free_at_ -= static_cast<Int>(block.slots);
    queues_.end_block(block.slots);
  }

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& /*block*/) override { return queues_.ages(); }

 private:
  static constexpr Int not_yet = 1 << 30;  // as a slot; a service can be added to it

  // The packets of all the classes stand in one array, and so do their service times. A class then needs only one
  // register for its position in each.
  using Positions = std::array<std::size_t, Classes>;

  struct Progress {
    Positions packet;
    Positions draw;
  };

  static Int choose(Int mask, Int if_set, Int otherwise) { return otherwise ^ ((if_set ^ otherwise) & mask); }

  // Fills those arrays, and gives where each class starts. It ends with a packet that never comes.
  Positions lay_out() {
    Positions first{};
    std::size_t size = 0;
    std::size_t higher = 0;  // each of their packets can cut one attempt short
    for (PacketClass i = Classes; i-- > 0;) {
      const ClassQueues::Queue& queue = queues_[i];
      const std::size_t attempts = queue.present + (Repeats ? higher : 0);
      first[i] = std::exchange(size, size + attempts + 1);
      higher += queue.present;
      *std::copy_n(queue.packets[Attribute::arrival], queue.present, arrival_.reserve(size) + first[i]) = not_yet;
      std::copy_n(service_[i].peek(attempts), attempts, needs_.reserve(size) + first[i]);
      if (Int* taken = Repeats ? queue.of_new(Attribute::taken) : nullptr) {
        std::fill_n(taken, queue.arrived, not_yet);
        std::copy_n(queue.packets[Attribute::taken], queue.present, first_start_.reserve(size) + first[i]);
      }
    }
    finish_.reserve(size);
    return first;
  }

  // A class is served if no higher one is, and its first packet is there when the server is free or a lower one comes.
  [[gnu::noinline]] Progress run(Positions next, Int slots) {
    const Int* arrival = arrival_.data();
    const Int* needs = needs_.data();
    Int* finish = finish_.data();
    Int* first_start = Repeats && queues_[0].packets[Attribute::taken] != nullptr ? first_start_.data() : nullptr;
    Positions repeated_draw = next;
    const Positions& draw = Repeats ? repeated_draw : next;
    for (Int free_at = free_at_;;) {
      std::array<Int, Classes> is_there{-1};  // masks
      Int earliest = arrival[next[0]];
      Int needed = needs[draw[0]];
      Int preempted_at = not_yet;  // by the first packet of a class above the chosen one
#pragma GCC unroll 4
      for (std::size_t i = 1; i < Classes; ++i) {
        is_there[i] = -static_cast<Int>(arrival[next[i]] <= std::max(free_at, earliest));
        earliest = std::min(earliest, arrival[next[i]]);
        needed = choose(is_there[i], needs[draw[i]], needed);
        preempted_at = choose(is_there[i], not_yet, std::min(preempted_at, arrival[next[i]]));
      }
      const Int start = std::max(free_at, earliest);
      free_at = Repeats ? std::min(start + needed, preempted_at) : start + needed;
      if (free_at >= slots) {
        free_at_ = std::min(start, slots - 1);
        return {next, draw};
      }
      const Int is_finished = !Repeats || start + needed <= preempted_at ? 1 : 0;
      Int higher_is_there = 0;
#pragma GCC unroll 4
      for (std::size_t k = 1; k <= Classes; ++k) {
        const std::size_t i = Classes - k;
        const Int is_chosen = is_there[i] & ~higher_is_there;
        if (first_start != nullptr)
          first_start[next[i]] = std::min(first_start[next[i]], choose(is_chosen, start, not_yet));
        finish[next[i]] = free_at;
        next[i] += is_chosen & is_finished;
        repeated_draw[i] += is_chosen & 1;
        higher_is_there |= is_there[i];
      }
    }
  }

  const Kernels& kernels_;
  ClassQueues queues_;
  std::vector<ServiceTimes> service_;
  Int free_at_ = -1;
  Block arrival_;
  Block needs_;
  Block finish_;
  Block first_start_;  // under preemptive repeat, if the waits are measured
};

template <std::size_t Classes>
std::unique_ptr<BlockServer> priority_server_for(const ServerSetting& setting) {
  if (setting.queue.preemption() == Preemption::repeat) return std::make_unique<PriorityServer<Classes, true>>(setting);
  return std::make_unique<PriorityServer<Classes, false>>(setting);
}

std::unique_ptr<BlockServer> make_priority_server(const ServerSetting& setting) {
  const std::size_t classes = class_count(setting.queue.arrivals);
  if (classes == 2) return priority_server_for<2>(setting);
  if (classes == 3) return priority_server_for<3>(setting);
  return priority_server_for<most_priority_classes>(setting);
}

}  // namespace

const ServerForm priority_server_form{
    .coverage = {"The priority server", {{priority_discipline, preemptive_repeat, service_by_class}}},
    .fits =
        [](const SlottedQueue& queue) {
          const bool repeats = queue.preemption() == Preemption::repeat;
          return (repeats || has_laws_by_class(queue)) && reorders_classes(queue) &&
                 class_count(queue.arrivals) <= most_priority_classes;
        },
    .make = make_priority_server,
};

}  // namespace slotq::sim
