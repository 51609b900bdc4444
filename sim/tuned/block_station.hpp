#pragma once

#include <memory>
#include <optional>
#include "sim/tuned/counters/block_content.hpp"
#include "sim/tuned/counters/block_sessions.hpp"
#include "sim/tuned/counters/block_waiting.hpp"
#include "sim/tuned/counters/block_work.hpp"
#include "sim/tuned/counters/slot_observers.hpp"
#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/station_plan.hpp"

namespace slotq::sim {

// One station of one replication, as the stages that each block goes through.
class BlockStation {
 public:
  // `before` is null for the first station of a row.
  BlockStation(const StationPlan& plan, const StreamKey& key, const Kernels& kernels, const BlockStation* before,
               OpenSessions& sessions);
  BlockStation(const BlockStation&) = delete;
  BlockStation& operator=(const BlockStation&) = delete;
  ~BlockStation() = default;

  // The served packets stay valid for the next station until end_block().
  void run_block(std::size_t slots);
  void end_block();
  [[nodiscard]] const BlockState& block() const { return block_; }

  void start_measuring();
  Tally tally(double warmup);

 private:
  std::unique_ptr<BlockArrivals> make_arrivals(const StreamKey& key, const BlockStation* before,
                                               OpenSessions& sessions);
  void count_exits();
  void report_work(const Sample& content);

  const StationPlan& plan_;
  const SlottedQueue& queue_;
  const Kernels& kernels_;
  UsualObservers counts_;
  BlockState block_;
  BlockLine line_;
  std::unique_ptr<BlockArrivals> arrivals_;
  std::unique_ptr<BlockServer> server_;
  BlockContent content_;
  LabelledCounter delays_by_class_;
  LabelledCounter delays_by_phase_;
  BlockWaiting waiting_;
  std::optional<BlockWork> owed_work_;
  BlockSessions active_sessions_;
  std::optional<SessionTracker> sessions_;
  std::optional<SortedExits> output_;
  std::optional<SlotObservers> observers_;
  Block admitted_classes_;
  double work_ = 0;
};

}  // namespace slotq::sim
