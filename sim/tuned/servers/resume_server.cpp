#include <limits>
#include "sim/tuned/servers/class_queues.hpp"

namespace slotq::sim {
namespace {

constexpr std::size_t most_resumed_classes = 8;  // each takes some passes over the slots

// Preemptive-resume priority at one server that is always on. A class does not notice the lower ones,
// and gets the accessible slots that the higher ones leave. So from the highest class down, each class's units of work
// form a queue of one-slot services on the clock of those slots. Each class has its own stream of service times.
class ResumeServer final : public BlockServer {
 public:
  explicit ResumeServer(const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        queues_(class_count(setting.queue.arrivals), setting.attributes, kernels_) {
    for (PacketClass i = 0; i < class_count(setting.queue.arrivals); ++i)
      work_.push_back({Variates(setting.laws.service[i], setting.key.stream(Purpose::service, i), kernels_)});
  }

  void serve(BlockState& block) override {
    queues_.add_new(block);
    block.departed = 0;
    block.work = 0;
    const Int* ticks = line_.ticks();
    const bool searches_starts = block.packets[Attribute::taken] != nullptr && !line_.is_plain();
    if (searches_starts) std::fill_n(owed_above_.reserve(block.slots), block.slots, 0);
    for (PacketClass i = work_.size(); i-- > 0;) {
      const Int owed_before = work_[i].owed;
      add_work(queues_[i], work_[i], block.slots);
      serve_class(queues_[i], work_[i], ticks, block.slots);
      block.departed += queues_[i].departed;
      block.work += offered_.through()[block.slots - 1];
      if (searches_starts) search_starts(queues_[i], work_[i], block.slots);
      if (i == 0) break;
      if (searches_starts) kernels_.sum(owed_above_.data(), owed_.data(), 0, owed_above_.data(), block.slots);
      Int* left = ticks_left_.reserve(block.slots);
      kernels_.difference(ticks, offered_.through(), -owed_before, left, block.slots);
      kernels_.sum(left, owed_.data(), 0, left, block.slots);
      ticks = left;
    }
    queues_.list_served(block);
  }

  void end_block(BlockState& block) override { queues_.end_block(block.slots); }
  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& /*block*/) override { return queues_.ages(); }

 private:
  // Units of work are counted from the class's first that is not done when the block starts.
  struct ClassWork {
    Variates service;
    SlotTotals last_unit{};  // by packet
    Int owed = 0;            // between blocks
    bool has_begun = false;  // whether the server has held the first packet
  };

  void add_work(const ClassQueues::Queue& queue, ClassWork& work, std::size_t slots) {
    const Int* service = work.service.take(queue.arrived);
    check_sum(queue.arrived, work.service);
    kernels_.running_sum(service, work.owed, work.last_unit.reserve(queue.present) + (queue.present - queue.arrived),
                         queue.arrived);
    Int* offered = offered_.reserve(slots);
    std::fill_n(offered, slots, 0);
    const Int* arrival = queue.of_new(Attribute::arrival);
    for (std::size_t i = 0, n = queue.arrived; i < n; ++i) offered[arrival[i]] += service[i];
    kernels_.running_sum(offered, 0, offered, slots);
  }

  void serve_class(ClassQueues::Queue& queue, ClassWork& work, const Int* ticks, std::size_t slots) {
    Int* owed = owed_.reserve(slots);
    kernels_.unit_contents(offered_.through(), ticks, work.owed, std::numeric_limits<Int>::max(), owed, slots);
    const auto done = static_cast<Int>(
        kernels_.unit_departures(owed, ticks, work.owed, slots, slot_of_unit_.reserve(slots), nullptr));
    work.owed = owed[slots - 1];
    check_distance(work.owed);

    Int* last_unit = work.last_unit.through();
    queue.departed = kernels_.first_at_least(last_unit, done + 1, queue.present);
    kernels_.look_up(slot_of_unit_.before(), last_unit, queue.departure.reserve(queue.departed), queue.departed);
    if (queue.packets[Attribute::taken] != nullptr && line_.is_plain()) note_starts(queue, work, done);
    kernels_.shifted(last_unit + queue.departed, -done, last_unit, queue.present - queue.departed);
  }

  // Without interruptions, a packet is taken in the slot before its first unit.
  void note_starts(const ClassQueues::Queue& queue, ClassWork& work, Int done) const {
    Int* taken = queue.packets[Attribute::taken];
    const Int* unit_before = work.last_unit.before();
    const std::size_t begun = kernels_.first_at_least(unit_before, done, queue.present);
    const std::size_t known = work.has_begun ? 1 : 0;
    if (begun <= known && queue.departed == 0) return;
    for (std::size_t i = known; i < begun; ++i) taken[i] = slot_of_unit_.through()[unit_before[i]] - 1;
    work.has_begun = begun > queue.departed;
  }

  // With them it may be taken earlier: once it is the first of its class, in the next slot that ends with no higher
  // class present.
  void search_starts(const ClassQueues::Queue& queue, ClassWork& work, std::size_t slots) {
    const std::size_t first = work.has_begun ? 1 : 0;
    const std::size_t end = std::min(queue.departed + 1, queue.present);
    if (end == 0) return;
    const Int* arrival = queue.packets[Attribute::arrival];
    Int* taken = queue.packets[Attribute::taken];
    if (!work.has_begun) taken[0] = std::max(0, arrival[0]);
    kernels_.larger(arrival + 1, queue.departure.data(), taken + 1, end - 1);
    if (&work != &work_.back()) kernels_.look_up(next_clear_slots(slots), taken + first, taken + first, end - first);
    work.has_begun = queue.departed < queue.present && taken[queue.departed] < static_cast<Int>(slots);
  }

  // For each slot, the first such slot from it on; `slots` if the block has none.
  const Int* next_clear_slots(std::size_t slots) {
    Int* next_clear = next_clear_.reserve(slots);
    const Int* owed_above = owed_above_.data();
    auto clear = static_cast<Int>(slots);
#pragma GCC unroll 4
    for (Int t = clear - 1; t >= 0; --t) {
      clear = std::min(clear, t | (-owed_above[t] >> 31U & std::numeric_limits<Int>::max()));
      next_clear[t] = clear;
    }
    return next_clear;
  }

  const Kernels& kernels_;
  const BlockLine& line_;
  ClassQueues queues_;
  std::vector<ClassWork> work_;
  // Of the class that is being served.
  SlotTotals offered_;
  Block owed_;  // at the end of each slot
  SlotTotals slot_of_unit_;
  SlotTotals ticks_left_;

  // Only for the waits on a line with interruptions.
  Block owed_above_;  // by the higher classes, at the end of each slot
  Block next_clear_;
};

}  // namespace

const ServerForm resume_server_form{
    .coverage = {"The server of preemptive resume",
                 {{priority_discipline, preemptive_resume, service_by_class, bernoulli_line, markov_line}}},
    .fits =
        [](const SlottedQueue& queue) {
          return queue.preemption() == Preemption::resume && reorders_classes(queue) &&
                 class_count(queue.arrivals) <= most_resumed_classes;
        },
    .make = [](const ServerSetting& setting) -> std::unique_ptr<BlockServer> {
      return std::make_unique<ResumeServer>(setting);
    },
    .finds_slots_of_ticks = false,
};

}  // namespace slotq::sim
