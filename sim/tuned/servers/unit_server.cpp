#include "sim/tuned/servers/turn_order.hpp"

namespace slotq::sim {
namespace {

// One server whose every service takes one slot of line access: the classical slotted multiplexer. Its content follows
// from the arrivals of each slot in one scan, also with a capacity, and the departures follow from the content.
class UnitServer final : public BlockServer {
 public:
  explicit UnitServer(const ServerSetting& setting)
      : kernels_(setting.kernels), line_(setting.line), capacity_(capacity_of(setting.queue)), order_(setting) {}

  void serve(BlockState& block) override {
    const auto backlog = static_cast<Int>(block.backlog);
    const std::size_t slots = block.slots;
    kernels_.unit_contents(block.arrivals.through(), line_.ticks(), backlog, capacity_, block.content_after, slots);
    block.has_content = true;
    Int* admitted = capacity_ != unlimited ? admitted_.reserve(slots) : nullptr;
    block.departed = kernels_.unit_departures(block.content_after, line_.ticks(), backlog, slots,
                                              departures_.reserve(slots), admitted);
    block.departure = departures_.data();

    const std::size_t present = block.content_after[slots - 1] + block.departed;
    block.lost_count = block.backlog + block.arrived - present;
    if (block.lost_count > 0) {
      if (!block.server_lists_slots) take_out_lost(block, admitted);
      block.arrived -= block.lost_count;
      kernels_.running_sum(admitted, 0, block.arrivals.through(), slots);
    }
    if (block.server_lists_slots)
      kernels_.slots_of_items(block.arrivals.through(), slots, block.of_new(Attribute::arrival));
    block.work = static_cast<std::int64_t>(block.arrived);

    if (Int* taken = block.packets[Attribute::taken]) {
      std::copy_n(block.of_new(Attribute::arrival), block.arrived, taken + block.carried);
      if (present > 0) kernels_.larger(taken + 1, block.departure, taken + 1, std::min(block.departed, present - 1));
    }
  }

  void list_served(BlockState& block) override { order_.list_served(block, block.departure); }
  void end_block(BlockState& block) override { order_.end_block(block); }
  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& block) override { return order_.ages(block); }

 private:
  // A slot admits the first of its packets.
  void take_out_lost(BlockState& block, const Int* admitted) {
    const std::size_t offered = block.arrived;
    Int* first_lost = first_lost_.reserve(block.slots);
    kernels_.sum(block.arrivals.before(), admitted, 0, first_lost, block.slots);
    Int* excess = excess_.reserve(offered);
    kernels_.look_up(first_lost, block.of_new(Attribute::arrival), excess, offered);
    kernels_.difference(counting_.up_to(offered), excess, 0, excess, offered);
    block.packets.split_off(block.carried, offered, excess, 1, block.lost_packets, 0);
  }

  const Kernels& kernels_;
  const BlockLine& line_;
  Int capacity_;
  TurnOrder order_;
  Block departures_;
  Block admitted_;    // by slot
  Block first_lost_;  // by slot: the position in the block's offers from which they are lost
  Block excess_;      // by offer: above 0 if it is lost
  Counting counting_;
};

}  // namespace

const ServerForm unit_server_form{
    .coverage = {"The server of one-slot services",
                 {{fifo_discipline, priority_discipline, reservation_discipline, bernoulli_line, markov_line,
                   finite_capacity}}},
    .fits = [](const SlottedQueue& queue) { return queue.service.of(0).max() == 1 && TurnOrder::fits(queue); },
    .make = [](const ServerSetting& setting) -> std::unique_ptr<BlockServer> {
      return std::make_unique<UnitServer>(setting);
    },
    .finds_slots_of_ticks = false,
};

}  // namespace slotq::sim
