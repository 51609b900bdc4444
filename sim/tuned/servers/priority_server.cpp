#include <array>
#include <limits>
#include "sim/tuned/servers/class_queues.hpp"
#include "sim/tuned/servers/service_times.hpp"

namespace slotq::sim {
namespace {

constexpr std::size_t most_priority_classes = 4;  // each has its place in the processor's registers

// Non-preemptive priority at one server that is always on and accessible. Each step serves the first packet of the
// highest class that has one, and takes no branch. Each class has its own stream of service times.
template <std::size_t Classes>
class PriorityServer final : public BlockServer {
 public:
  explicit PriorityServer(const ServerSetting& setting)
      : kernels_(setting.kernels), queues_(Classes, setting.attributes, kernels_) {
    for (PacketClass i = 0; i < Classes; ++i)
      service_.emplace_back(setting.laws.service[i], setting.key.stream(Purpose::service, i), kernels_);
  }

  void serve(BlockState& block) override {
    queues_.add_new(block);
    // The waiting packets of all the classes stand in one array, so that a class needs one register for its place
    // there.
    std::array<std::size_t, Classes> first{};
    std::size_t size = 0;
    for (PacketClass i = 0; i < Classes; ++i) {
      first[i] = size;
      size += waiting(i) + gap;
    }
    Int* arrival = arrival_.reserve(size);
    Int* service = needs_.reserve(size);
    for (PacketClass i = 0; i < Classes; ++i) {
      Int* end = std::copy_n(queues_[i].packets[Attribute::arrival] + holding_[i], waiting(i), arrival + first[i]);
      std::fill_n(end, gap, no_packet);
      std::copy_n(service_[i].peek(waiting(i)), waiting(i), service + first[i]);
    }
    const std::array<std::size_t, Classes> end =
        run(first, static_cast<Int>(block.slots), arrival, service, finish_.reserve(size));
    block.departed = 0;
    for (PacketClass i = 0; i < Classes; ++i) note_turns(i, first[i], end[i] - first[i], block);
    queues_.list_served(block);
  }

  void end_block(BlockState& block) override {
    for (PacketClass i = 0; i < Classes; ++i)
      if (holding_[i] > 0) queues_[i].departure[0] = free_at_ - static_cast<Int>(block.slots);
    free_at_ = std::max(-1, free_at_ - static_cast<Int>(block.slots));
    queues_.end_block(block.slots);
  }

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& /*block*/) override { return queues_.ages(); }

 private:
  static constexpr Int no_packet = std::numeric_limits<Int>::max();
  static constexpr std::size_t gap = 1;  // an entry after each class's packets, for a packet that never comes

  [[nodiscard]] std::size_t waiting(PacketClass i) { return queues_[i].present - holding_[i]; }

  static Int choose(Int mask, Int if_set, Int otherwise) { return otherwise ^ ((if_set ^ otherwise) & mask); }

  // A class is served if no higher one is, and its first packet is there when the server is free or a lower one comes.
  [[gnu::noinline]] std::array<std::size_t, Classes> run(std::array<std::size_t, Classes> next, Int slots,
                                                         const Int* arrival, const Int* service, Int* finish) {
    Int free_at = free_at_;
    for (;;) {
      std::array<Int, Classes> is_there{-1};  // masks
      Int earliest = arrival[next[0]];
#pragma GCC unroll 4
      for (std::size_t i = 1; i < Classes; ++i) {
        is_there[i] = -static_cast<Int>(arrival[next[i]] <= std::max(free_at, earliest));
        earliest = std::min(earliest, arrival[next[i]]);
      }
      const Int start = std::max(free_at, earliest);
      if (start >= slots) break;
      Int needed = service[next[0]];
#pragma GCC unroll 4
      for (std::size_t i = 1; i < Classes; ++i) needed = choose(is_there[i], service[next[i]], needed);
      free_at = start + needed;
      Int higher_is_there = 0;
#pragma GCC unroll 4
      for (std::size_t k = 1; k <= Classes; ++k) {
        const std::size_t i = Classes - k;
        finish[next[i]] = free_at;
        next[i] += is_there[i] & ~higher_is_there & 1;
        higher_is_there |= is_there[i];
      }
    }
    free_at_ = free_at;
    return next;
  }

  void note_turns(PacketClass i, std::size_t first, std::size_t turns, BlockState& block) {
    ClassQueues::Queue& queue = queues_[i];
    const std::size_t started = holding_[i] + turns;
    Int* departure = queue.departure.reserve(started);
    std::copy_n(finish_.data() + first, turns, departure + holding_[i]);
    if (Int* taken = queue.packets[Attribute::taken])
      kernels_.difference(finish_.data() + first, needs_.data() + first, 0, taken + holding_[i], turns);
    service_[i].use(turns);
    holding_[i] = started > 0 && departure[started - 1] >= static_cast<Int>(block.slots) ? 1 : 0;
    queue.departed = started - holding_[i];
    block.departed += queue.departed;
  }

  const Kernels& kernels_;
  ClassQueues queues_;
  std::vector<ServiceTimes> service_;
  std::array<std::size_t, Classes> holding_{};  // 1 for the class whose first packet is in service
  Int free_at_ = -1;
  Block arrival_;
  Block needs_;
  Block finish_;
};

std::unique_ptr<BlockServer> make_priority_server(const ServerSetting& setting) {
  const std::size_t classes = class_count(setting.queue.arrivals);
  if (classes == 2) return std::make_unique<PriorityServer<2>>(setting);
  if (classes == 3) return std::make_unique<PriorityServer<3>>(setting);
  return std::make_unique<PriorityServer<most_priority_classes>>(setting);
}

}  // namespace

const ServerForm priority_server_form{
    .coverage = {"The priority server", {{priority_discipline, service_by_class}}},
    .fits =
        [](const SlottedQueue& queue) {
          return has_laws_by_class(queue) && class_count(queue.arrivals) <= most_priority_classes;
        },
    .make = make_priority_server,
};

}  // namespace slotq::sim
