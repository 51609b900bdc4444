// Block arrivals in sessions, and their session delays.
//
// Packets are not labelled with their sessions. A session's delay needs only the place of its last packet in the
// random order of its last slot, and that place is drawn for each session on its own. Two sessions that end in one
// slot may so get the same place: each delay has exactly the right law, and nothing reported depends on the pair.
#include <span>
#include <utility>
#include "sim/tuned/counters/block_counter.hpp"
#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/sources/last_place.hpp"
#include "sim/tuned/sources/session_traffic.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {
namespace {

// Packets that are inserted in random order and served in that order: all of them, or those of one class. They are
// counted from the first that is present when the block starts.
struct Stream {
  SlotTotals offered;
  const Int* offered_before = nullptr;   // by slot
  const Int* admitted_before = nullptr;  // the same array if none is lost
  SlotTotals admitted;
  Int backlog = 0;
  Exits served;
};

class SessionsOfOneKind {
 public:
  SessionsOfOneKind(const SessionLaws::Kind& laws, std::uint64_t kind, const SourceSetting& setting, bool can_lose,
                    Histogram& delays)
      : kernels_(&setting.kernels),
        traffic_(laws, setting.key, kind, setting.kernels),
        can_lose_(can_lose),
        order_(setting.key.stream(Purpose::order, kind)),
        losses_(setting.key.of_part("session losses").stream(Purpose::order, kind)),
        delays_(delays, setting.kernels) {}

  // through[t] becomes this kind's packets in slots 0 to t.
  void send(std::size_t slots, Int* through) { traffic_.send(slots, through); }
  [[nodiscard]] const Int* active() const { return traffic_.active(); }

  void depart(const BlockState& block, const Stream& stream) {
    const std::size_t ending = traffic_.ending();
    Int* packet = last_packet_.reserve(waiting_ + ending) + waiting_;
    place_last_packets(stream, packet);
    if (can_lose_) mend_after_losses(block, stream, packet);
    traffic_.drop_ending(block.slots, first_slot_.reserve(waiting_ + traffic_.count()) + waiting_);
    if (can_lose_) drop_settled(block, packet);
    waiting_ += ending - settled_.size();
    count_delays(block, stream);
  }

  void flush() { delays_.flush(); }

 private:
  // What is known of the last admitted packet of a session that is still sending.
  struct Latest {
    static constexpr Int none = -1;
    Int packet = none;              // while it is present
    std::int64_t departure = none;  // once it has left: its slot in the replication
  };
  // A session that has ended, and has no packet present.
  struct Settled {
    std::size_t position;  // among the ending ones
    std::int64_t departure;
  };

  // A slot's draws are exchangeable, so any will do.
  [[nodiscard]] Int packets_sent(Int slot) const {
    return traffic_.are_trains() ? 1 : traffic_.rates()[traffic_.sends_before()[slot]];
  }

  // For each session that ends in the block, as if its last slot lost nothing.
  void place_last_packets(const Stream& stream, Int* packet) {
    const std::size_t ending = traffic_.ending();
    Int* words = scratch_.reserve(ending);
    kernels_->random_words(order_, words, Kernels::whole_draws(ending));
    const Int* before = stream.admitted_before;
    const Int* last_slot = traffic_.last_slots_of_ending();
    const Int backlog = stream.backlog;
    if (traffic_.are_trains()) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < ending; ++i) {
        const Int first = before[last_slot[i]];
        const std::uint64_t all = static_cast<std::uint32_t>(before[last_slot[i] + 1] - first);
        packet[i] = backlog + first + static_cast<Int>(static_cast<std::uint32_t>(words[i]) * all >> 32U);
      }
      return;
    }
    // Most sessions are alone in their last slot. Listing the others first saves a branch that cannot be predicted.
    const Int* rate = traffic_.rates();
    const Int* first_send = traffic_.sends_before();
    Int* sharing = listed_.reserve(ending);
    std::size_t count = 0;
    for (std::size_t i = 0; i < ending; ++i) {
      const Int slot = last_slot[i];
      const Int through = before[slot + 1];
      const bool shares = through - before[slot] > rate[first_send[slot]];
      packet[i] = backlog + through - 1;
      sharing[count] = static_cast<Int>(i);
      count += shares ? 1 : 0;
    }
    for (const Int i : std::span(sharing, count)) {
      const Int slot = last_slot[i];
      packet[i] = backlog + before[slot] + last_place(packets_sent(slot), before[slot + 1] - before[slot], words[i]);
    }
  }

  // A session's last admitted packet of the slots from `first` to `last`. It goes back over the admitted packets, each
  // of which is the session's with the share that it has of those not yet passed.
  Int last_admitted(const Stream& stream, Int first, Int last) {
    for (Int slot = last; slot >= std::max(first, 0); --slot) {
      const Int own = packets_sent(slot);
      Int unknown = stream.offered_before[slot + 1] - stream.offered_before[slot];
      for (Int packet = stream.admitted_before[slot + 1]; packet > stream.admitted_before[slot]; --packet, --unknown)
        if (static_cast<Int>(quickly_below(losses_, unknown)) < own) return stream.backlog + packet - 1;
    }
    return Latest::none;
  }

  // Follows the sessions that go on past the block, and places anew those whose last slot lost packets.
  void mend_after_losses(const BlockState& block, const Stream& stream, Int* packet) {
    const Int* first = traffic_.first_slots();
    const Int* last = traffic_.last_slots();
    const Int* offered = stream.offered_before;
    const Int* admitted = stream.admitted_before;
    const auto slots = static_cast<Int>(block.slots);
    std::swap(latest_, earlier_);
    latest_.clear();
    settled_.clear();
    for (std::size_t i = 0, ended = 0, count = traffic_.count(); i < count; ++i) {
      const Int slot = std::min(last[i], slots - 1);
      const bool ends = last[i] < slots;
      ended += ends ? 1 : 0;
      if (ends && offered[slot + 1] - offered[slot] == admitted[slot + 1] - admitted[slot]) continue;
      Latest latest{last_admitted(stream, first[i], slot)};
      if (latest.packet == Latest::none && i < earlier_.size()) latest = earlier_[i];
      if (!ends) {
        latest_.push_back(after_block(latest, block, stream));
      } else if (latest.packet != Latest::none) {
        packet[ended - 1] = latest.packet;
      } else {
        settled_.push_back({ended - 1, latest.departure});
      }
    }
  }

  static Latest after_block(const Latest& latest, const BlockState& block, const Stream& stream) {
    const auto departed = static_cast<Int>(stream.served.count);
    if (latest.packet == Latest::none) return latest;
    if (latest.packet >= departed) return {.packet = latest.packet - departed};
    return {.departure = block.first_slot + stream.served.slot[latest.packet]};
  }

  // A session that lost all its packets has no delay. The last of the ending ones fills each gap.
  void drop_settled(const BlockState& block, Int* packet) {
    Int* first = first_slot_.data() + waiting_;
    std::size_t left = traffic_.ending();
    for (auto one = settled_.rbegin(); one != settled_.rend(); ++one) {
      if (block.measuring && one->departure != Latest::none)
        delays_.add(static_cast<Int>(one->departure - block.first_slot) - first[one->position]);
      --left;
      first[one->position] = first[left];
      packet[one->position] = packet[left];
    }
  }

  void count_delays(const BlockState& block, const Stream& stream) {
    const auto departed = static_cast<Int>(stream.served.count);
    const Int* departure = stream.served.slot;
    const auto slots = static_cast<Int>(block.slots);
    Int* first = first_slot_.data();
    Int* packet = last_packet_.data();
    Int* const delays = delays_.room(waiting_);
    // Only the last few sessions still wait, so those before the first of them need no test.
    const std::size_t gone = kernels_->first_at_least(packet, departed, waiting_);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < gone; ++i) delays[i] = departure[packet[i]] - first[i];
    Int* delay = delays + gone;
    std::size_t still = 0;
    for (std::size_t i = gone, n = waiting_; i < n; ++i) {
      if (packet[i] < departed) [[likely]] {
        *delay++ = departure[packet[i]] - first[i];
      } else {
        first[still] = first[i] - slots;
        packet[still++] = packet[i] - departed;
      }
    }
    waiting_ = still;
    if (block.measuring) delays_.commit(delay - delays);
  }

  const Kernels* kernels_;
  SessionTraffic traffic_;
  bool can_lose_;
  Pcg order_;
  Pcg losses_;
  std::vector<Latest> latest_;  // by session that goes on
  std::vector<Latest> earlier_;
  std::vector<Settled> settled_;
  std::size_t waiting_ = 0;  // sessions that have stopped sending, and whose last packet is present
  Block first_slot_;
  Block last_packet_;
  Block scratch_;
  Block listed_;
  BlockCounter delays_;
};

class UnlabelledSessions final : public BlockArrivals {
 public:
  UnlabelledSessions(const SessionLaws& laws, const SlottedQueue& queue, const SourceSetting& setting,
                     UsualObservers& counts)
      : kernels_(setting.kernels),
        has_classes_(class_count(queue.arrivals) > 1),
        by_class_(setting.by_class),
        can_lose_(queue.admission.capacity.has_value()),
        order_(setting.key.of_part("session classes"), kernels_) {
    for (std::size_t kind = 0; kind < laws.kinds.size(); ++kind) {
      kinds_.emplace_back(laws.kinds[kind], kind, setting, can_lose_, counts.sessions.by_kind[kind]);
      class_of_kind_.push_back(has_classes_ ? laws.kinds[kind].packet_class : low_class);
    }
  }

  void arrive(BlockState& block) override {
    const std::size_t slots = block.slots;
    Int* through = block.arrivals.reserve(slots);
    if (!has_classes_) {
      send(low_class, slots, through);
      list_arrivals(block, kernels_);
    } else {
      for (const PacketClass own : {low_class, high_class}) send(own, slots, streams_[own].offered.reserve(slots));
      kernels_.sum(streams_[low_class].offered.through(), streams_[high_class].offered.through(), 0, through, slots);
      list_arrivals(block, kernels_);
      list_classes(block);
    }
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) block.active_sessions[kind] = kinds_[kind].active();
    if (can_lose_ && !by_class_) std::copy_n(through, slots, streams_.front().offered.reserve(slots));
  }

  void depart(const BlockState& block) override {
    for (std::size_t i = 0; i < (by_class_ ? 2 : 1); ++i) {
      Stream& stream = streams_[i];
      stream.served = block.served[i];
      stream.offered_before = stream.offered.before();
      stream.admitted_before = by_class_ ? admitted_of_class(block, i) : block.arrivals.before();
      for (std::size_t kind = 0; kind < kinds_.size(); ++kind)
        if (!by_class_ || class_of_kind_[kind] == i) kinds_[kind].depart(block, stream);
      stream.backlog += stream.admitted_before[block.slots] - static_cast<Int>(stream.served.count);
    }
  }

  void flush() override {
    for (SessionsOfOneKind& kind : kinds_) kind.flush();
  }

 private:
  void send(PacketClass packet_class, std::size_t slots, Int* through) {
    bool is_first = true;
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      if (class_of_kind_[kind] != packet_class) continue;
      kinds_[kind].send(slots, is_first ? through : of_kind_.reserve(slots));
      if (!std::exchange(is_first, false)) kernels_.sum(through, of_kind_.through(), 0, through, slots);
      checked_block_items(through[slots - 1]);
    }
    if (is_first) std::fill_n(through, slots, 0);
  }

  void list_classes(BlockState& block) {
    Int* classes = block.of_new(Attribute::packet_class);
    std::fill_n(classes, block.arrived, low_class);
    merge_.start(block.arrivals, block.slots);
    merge_.add_label(streams_[high_class].offered, block.slots, high_class, classes, kernels_);
    if (!by_class_) order_.shuffle(block, false);
  }

  const Int* admitted_of_class(const BlockState& block, PacketClass packet_class) {
    Stream& stream = streams_[packet_class];
    const Exits lost = block.lost();
    if (lost.count == 0) return stream.offered.before();
    Int* admitted = stream.admitted.reserve(block.slots);
    std::fill_n(admitted, block.slots, 0);
    for (std::size_t i = 0; i < lost.count; ++i) admitted[lost.slot[i]] -= lost.class_of(i) == packet_class ? 1 : 0;
    kernels_.running_sum(admitted, 0, admitted, block.slots);
    kernels_.sum(admitted, stream.offered.through(), 0, admitted, block.slots);
    return stream.admitted.before();
  }

  const Kernels& kernels_;
  bool has_classes_;
  bool by_class_;
  bool can_lose_;
  std::vector<SessionsOfOneKind> kinds_;
  std::vector<PacketClass> class_of_kind_;
  SlotTotals of_kind_;
  std::array<Stream, 2> streams_;  // by class if the discipline parts them; otherwise the first has all
  SlotMerge merge_;
  SlotShuffle order_;
};

}  // namespace

std::unique_ptr<BlockArrivals> make_unlabelled_sessions(const SessionLaws& laws, const SlottedQueue& queue,
                                                        const SourceSetting& setting, UsualObservers& counts) {
  return std::make_unique<UnlabelledSessions>(laws, queue, setting, counts);
}

}  // namespace slotq::sim
