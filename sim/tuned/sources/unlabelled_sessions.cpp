// Block arrivals in sessions, and their session delays.
//
// Packets are not labelled with their sessions. A session's delay needs only the place of its last packet in the
// random order of its last slot, and that place is drawn for each session on its own. Two sessions that end in one
// slot may so get the same place: each delay has exactly the right law, and nothing reported depends on the pair.
#include <algorithm>

#include "sim/tuned/counters/block_counter.hpp"
#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/sources/session_traffic.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {
namespace {

// The place, from 0, of the last of `own` packets among `all` in random order.
Int last_place(Int own, Int all, std::uint32_t word) {
  const double level = (word + 0.5) * 0x1p-32;
  for (double all_earlier = 1; all > own; --all) {  // the chance that they all lie before place all - 1
    all_earlier *= static_cast<double>(all - own) / all;
    if (level >= all_earlier) break;
  }
  return all - 1;
}

class SessionsOfOneKind {
 public:
  SessionsOfOneKind(const SessionLaws::Kind& laws, const StreamKey& key, std::uint64_t part, const Kernels& kernels,
                    Histogram& delays)
      : kernels_(&kernels),
        traffic_(laws, key, part, kernels),
        order_(key.stream(Purpose::order, part)),
        delays_(delays, kernels) {}

  // through[t] becomes this kind's packets in slots 0 to t.
  void send(std::size_t slots, Int* through) {
    traffic_.send(slots, through);
    const std::size_t all = traffic_.count();
    ending_ = traffic_.split_off_ending(slots, first_slot_.reserve(waiting_ + all) + waiting_, last_slot_.reserve(all));
  }

  // Finds the last packet of each session that ends in the block.
  void place_last_packets(const BlockState& block) {
    Int* words = scratch_.reserve(ending_);
    kernels_->random_words(order_, words, Kernels::whole_draws(ending_));
    Int* packet = last_packet_.reserve(waiting_ + ending_) + waiting_;
    const Int* before = block.arrivals.before();
    const Int* last_slot = last_slot_.data();
    const auto backlog = static_cast<Int>(block.backlog);
    const std::size_t ending = ending_;
    if (traffic_.are_trains()) {
      for (std::size_t i = 0; i < ending; ++i) {
        const Int first = before[last_slot[i]];
        const std::uint64_t all = before[last_slot[i] + 1] - first;
        packet[i] = backlog + first + static_cast<Int>(static_cast<std::uint32_t>(words[i]) * all >> 32U);
      }
    } else {
      const Int* rate = traffic_.rates();
      const Int* sends_before = traffic_.sends_before();
      for (std::size_t i = 0; i < ending; ++i) {
        const Int slot = last_slot[i];
        const Int own = rate[sends_before[slot]];  // the slot's draws are exchangeable, so any will do
        packet[i] = backlog + before[slot] + last_place(own, before[slot + 1] - before[slot], words[i]);
      }
    }
    waiting_ += ending;
  }

  void depart(const BlockState& block) {
    const auto departed = static_cast<Int>(block.departed);
    Int* staying = scratch_.reserve(waiting_);
    Int* started = other_.reserve(waiting_);
    Int* delay = delays_.room(waiting_);
    const std::size_t still =
        kernels_->split(first_slot_.data(), last_packet_.data(), departed, waiting_, staying, started);
    kernels_->shifted(staying, -static_cast<Int>(block.slots), first_slot_.data(), still);
    kernels_->split(last_packet_.data(), last_packet_.data(), departed, waiting_, staying, delay);
    kernels_->shifted(staying, -departed, last_packet_.data(), still);
    const std::size_t finished = waiting_ - still;
    waiting_ = still;
    if (!block.measuring) return;
    const Int* departure = block.departure;
    for (std::size_t i = 0; i < finished; ++i) delay[i] = departure[delay[i]] - started[i];
    delays_.commit(finished);
  }

  void flush() { delays_.flush(); }

 private:
  const Kernels* kernels_;
  SessionTraffic traffic_;
  Pcg order_;
  std::size_t ending_ = 0;  // sessions whose last slot is in the block
  Block last_slot_;
  std::size_t waiting_ = 0;  // sessions that have stopped sending, and whose last packet is present
  Block first_slot_;
  Block last_packet_;

  Block scratch_;
  Block other_;
  BlockCounter delays_;
};

class UnlabelledSessions final : public BlockArrivals {
 public:
  UnlabelledSessions(const SessionLaws& laws, const StreamKey& key, const Kernels& kernels, UsualObservers& counts)
      : kernels_(kernels) {
    for (std::size_t kind = 0; kind < laws.kinds.size(); ++kind)
      kinds_.emplace_back(laws.kinds[kind], key, kind, kernels, counts.sessions.by_kind[kind]);
  }

  void arrive(BlockState& block) override {
    Int* through = block.arrivals.reserve(block.slots);
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      kinds_[kind].send(block.slots, kind == 0 ? through : own_.reserve(block.slots));
      if (kind > 0) kernels_.sum(through, own_.through(), 0, through, block.slots);
      checked_block_items(through[block.slots - 1]);
    }
    list_arrivals(block, kernels_);
    for (SessionsOfOneKind& kind : kinds_) kind.place_last_packets(block);
  }

  void depart(const BlockState& block) override {
    for (SessionsOfOneKind& kind : kinds_) kind.depart(block);
  }

  void flush() override {
    for (SessionsOfOneKind& kind : kinds_) kind.flush();
  }

 private:
  const Kernels& kernels_;
  std::vector<SessionsOfOneKind> kinds_;
  SlotTotals own_;
};

}  // namespace

std::unique_ptr<BlockArrivals> make_unlabelled_sessions(const SessionLaws& laws, const SourceSetting& setting,
                                                        UsualObservers& counts) {
  return std::make_unique<UnlabelledSessions>(laws, setting.key, setting.kernels, counts);
}

}  // namespace slotq::sim
