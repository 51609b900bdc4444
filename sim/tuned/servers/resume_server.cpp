#include <limits>
#include "sim/tuned/servers/class_queues.hpp"

namespace slotq::sim {
namespace {

constexpr std::size_t most_resumed_classes = 8;  // each takes some passes over the slots

// Preemptive-resume priority at one server that is always on and accessible. A class does not notice the lower ones,
// and gets the slots that the higher ones leave. So from the highest class down, each class's units of work form a
// queue of one-slot services on the clock of those slots. Each class has its own stream of service times.
class ResumeServer final : public BlockServer {
 public:
  explicit ResumeServer(const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        queues_(class_count(setting.queue.arrivals), setting.attributes, kernels_) {
    const std::vector<Sampler>& laws = setting.laws.service;
    for (PacketClass i = 0; i < class_count(setting.queue.arrivals); ++i)
      work_.push_back({Variates(laws[laws.size() > 1 ? i : 0], setting.key.stream(Purpose::service, i), kernels_)});
  }

  void serve(BlockState& block) override {
    queues_.add_new(block);
    block.departed = 0;
    const Int* ticks = line_.ticks();
    for (PacketClass i = work_.size(); i-- > 0;) {
      const Int owed_before = work_[i].owed;
      add_work(queues_[i], work_[i], block.slots);
      serve_class(queues_[i], work_[i], ticks, block.slots);
      block.departed += queues_[i].departed;
      if (i == 0) break;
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
    if (Int* taken = queue.packets[Attribute::taken]) note_starts(queue, work, done, taken);
    kernels_.shifted(last_unit + queue.departed, -done, last_unit, queue.present - queue.departed);
  }

  // A packet is taken in the slot before its first unit.
  void note_starts(const ClassQueues::Queue& queue, ClassWork& work, Int done, Int* taken) const {
    const Int* unit_before = work.last_unit.before();
    const std::size_t begun = kernels_.first_at_least(unit_before, done, queue.present);
    const std::size_t known = work.has_begun ? 1 : 0;
    if (begun <= known && queue.departed == 0) return;
    for (std::size_t i = known; i < begun; ++i) taken[i] = slot_of_unit_.through()[unit_before[i]] - 1;
    work.has_begun = begun > queue.departed;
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
};

}  // namespace

const ServerForm resume_server_form{
    .coverage = {"The server of preemptive resume", {{priority_discipline, preemptive_resume, service_by_class}}},
    .fits =
        [](const SlottedQueue& queue) {
          return queue.preemption() == Preemption::resume && reorders_classes(queue) &&
                 class_count(queue.arrivals) <= most_resumed_classes;
        },
    .make = [](const ServerSetting& setting) -> std::unique_ptr<BlockServer> {
      return std::make_unique<ResumeServer>(setting);
    },
};

}  // namespace slotq::sim
