#include "sim/tuned/servers/turn_timing.hpp"

namespace slotq::sim {
namespace {

// Lindley's recursion, as a running sum and a running maximum in vector lanes.
class LindleyTiming final : public TurnTiming {
 public:
  explicit LindleyTiming(const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        constant_service_(!setting.queue.service.by_class() && setting.queue.service.of(0).is_constant()) {}

  std::size_t time(BlockState& block, const Int* service, Turns& turns) override {
    const std::size_t n = block.arrived;
    // The sums of a constant service are the same in every block.
    if (!constant_service_ || n > summed_) {
      summed_ = n;
      kernels_.running_sum(service, 0, work_.reserve(n), n);
    }
    Int* finish = turns.finish.data() + turns.timed;
    kernels_.lindley(line_.ticks_through(block.of_new(Attribute::arrival), n, ready_), work_.through(),
                     turns.timed > 0 ? finish[-1] : 0, finish, n);
    turns.timed += n;
    return n;
  }

 private:
  const Kernels& kernels_;
  const BlockLine& line_;
  bool constant_service_;
  SlotTotals work_;
  std::size_t summed_ = 0;
  Block ready_;
};

}  // namespace

std::unique_ptr<TurnTiming> make_lindley_timing(const ServerSetting& setting) {
  return std::make_unique<LindleyTiming>(setting);
}

}  // namespace slotq::sim
