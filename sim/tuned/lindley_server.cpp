#include <optional>

#include "sim/random/variates.hpp"
#include "sim/tuned/block_server.hpp"

namespace slotq::sim {
namespace {

class LindleyServer final : public BlockServer {
 public:
  LindleyServer(const LineStrides* line, bool constant_service, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels), constant_service_(constant_service) {
    if (line != nullptr) line_.emplace(*line, key, kernels);
  }

  void serve(BlockState& block, const std::int32_t* service) override {
    const std::size_t present = block.backlog + block.arrived;
    std::int32_t* finish = finish_.reserve(present);
    const std::int32_t* ready = block.arrival.data() + block.backlog;
    span_ = static_cast<std::int32_t>(block.slots);
    if (line_) {
      span_ = line_->advance(block.slots);
      kernels_.look_up(line_->ticks_through(), ready, on_other_clock_.reserve(present), block.arrived);
      ready = on_other_clock_.data();
    }
    // The sums of a constant service are the same in every block.
    if (!constant_service_ || block.arrived > summed_) {
      summed_ = block.arrived;
      kernels_.running_sum(service, 0, work_.reserve(summed_), summed_);
    }
    kernels_.lindley(ready, work_.through(), block.backlog > 0 ? finish[block.backlog - 1] : 0, finish + block.backlog,
                     block.arrived);
    if (present > 0) check_work_ahead(finish[present - 1]);

    // Slots count from 0 and ticks from 1. The packets that stay are the last few.
    const std::int32_t later = line_ ? span_ + 1 : span_;
    std::size_t from = present;
    while (from > 0 && finish[from - 1] >= later) from -= std::min<std::size_t>(from, 64);
    block.departed = from + kernels_.first_at_least(finish + from, later, present - from);
    block.departure = finish;
    if (!line_) return;
    kernels_.look_up(line_->slot_of_tick(), finish, on_other_clock_.data(), block.departed);
    block.departure = on_other_clock_.data();
  }

  void end_block(const BlockState& block) override {
    kernels_.shifted(finish_.data() + block.departed, -span_, finish_.data(),
                     block.backlog + block.arrived - block.departed);
  }

 private:
  const Kernels& kernels_;
  bool constant_service_;
  SlotTotals work_;
  std::size_t summed_ = 0;
  std::optional<BlockLine> line_;
  Block finish_;           // for each packet present: the slot, or on a line the tick, in which its service ends
  std::int32_t span_ = 0;  // the block's slots or ticks
  Block on_other_clock_;
};

}  // namespace

std::unique_ptr<BlockServer> make_lindley_server(const LineStrides* line, bool constant_service, const StreamKey& key,
                                                 const Kernels& kernels) {
  return std::make_unique<LindleyServer>(line, constant_service, key, kernels);
}

void check_work_ahead(std::int32_t slots) {
  if (slots > 1 << 28) throw BlockOverflow();
}

}  // namespace slotq::sim
