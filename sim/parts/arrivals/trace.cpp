#include "sim/parts/arrivals/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "model/data/trace_reader.hpp"
#include "sim/parts/arrivals/two_class.hpp"
#include "sim/parts/policy.hpp"

namespace slotq::sim {
namespace {

class TraceSource final : public ArrivalSource {
 public:
  explicit TraceSource(const Trace& trace) : trace_(trace) { read_ahead(); }

  void next_slot(std::int64_t slot, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    if (slot != next_.number) return;
    append_classes(next_.packets[1], next_.packets[0], groups);
    read_ahead();
  }

  [[nodiscard]] std::int64_t next_possible_slot(std::int64_t /*slot*/) const override { return next_.number; }

 private:
  void read_ahead() {
    for (; pass_ < trace_.repeat; ++pass_, reader_.reset(), packets_ = {}) {
      if (!reader_) reader_.emplace(trace_);
      const std::optional<TraceReader::Slot> slot = reader_->next();
      if (slot ? slot->number < trace_.first_slot || slot->number - trace_.first_slot >= trace_.slots
               : packets_ != trace_.packets)
        throw std::runtime_error(fmt::format("\"{}\" changed during the run. Run it again.", trace_.column.path));
      if (!slot) continue;
      next_ = {slot->number - trace_.first_slot + pass_ * trace_.slots, slot->packets};
      packets_[0] += slot->packets[0];
      packets_[1] += slot->packets[1];
      return;
    }
    next_ = {never};
  }

  const Trace& trace_;
  std::optional<TraceReader> reader_;
  std::int64_t pass_ = 0;
  std::array<std::int64_t, 2> packets_{};  // of this pass
  TraceReader::Slot next_{};
};

}  // namespace

std::unique_ptr<ArrivalSource> TraceLaws::source(const StreamKey& /*key*/, const Kernels& /*kernels*/) const {
  return std::make_unique<TraceSource>(trace);
}

}  // namespace slotq::sim
