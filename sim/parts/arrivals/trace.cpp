#include "sim/parts/arrivals/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "model/data/trace_reader.hpp"
#include "sim/parts/policy.hpp"

namespace slotq::sim {
namespace {

class TraceSource final : public ArrivalSource {
 public:
  explicit TraceSource(const Trace& trace) : trace_(trace) { read_ahead(); }

  void next_slot(std::int64_t slot, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    if (slot != next_number_) return;
    for (const TracePackets& alike : next_->groups) {
      groups.push_back({.count = alike.count, .packet_class = alike.packet_class, .size = alike.size});
      packets_ += alike.count;
    }
    read_ahead();
  }

  [[nodiscard]] std::int64_t next_possible_slot(std::int64_t /*slot*/) const override { return next_number_; }

 private:
  void read_ahead() {
    for (; pass_ < trace_.repeat; ++pass_) {
      if (!reader_) reader_.emplace(trace_);
      next_ = reader_->next();
      if (!is_as_surveyed())
        throw std::runtime_error(fmt::format("\"{}\" changed during the run. Run it again.", trace_.column.path));
      if (next_ != nullptr) {
        next_number_ = next_->number - trace_.first_slot + pass_ * trace_.slots;
        return;
      }
      reader_.reset();
      packets_ = 0;
    }
    next_number_ = never;
  }

  [[nodiscard]] bool is_as_surveyed() const {
    if (next_ == nullptr) return packets_ == trace_.all_packets();
    return next_->number >= trace_.first_slot && next_->number - trace_.first_slot < trace_.slots;
  }

  const Trace& trace_;
  std::optional<TraceReader> reader_;
  std::int64_t pass_ = 0;
  std::int64_t packets_ = 0;  // of this pass
  const TraceReader::Slot* next_ = nullptr;
  std::int64_t next_number_ = never;  // its slot in the run
};

}  // namespace

std::unique_ptr<ArrivalSource> TraceLaws::source(const StreamKey& /*key*/, const Kernels& /*kernels*/) const {
  return std::make_unique<TraceSource>(trace);
}

}  // namespace slotq::sim
