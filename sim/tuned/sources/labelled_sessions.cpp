#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/sources/session_traffic.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {
namespace {

class LabelledKind {
 public:
  LabelledKind(const SessionLaws& laws, std::size_t kind, const SourceSetting& setting)
      : kernels_(&setting.kernels),
        kind_(kind),
        packet_class_(static_cast<Int>(laws.kinds[kind].packet_class)),
        traffic_(laws.kinds[kind], setting.key, kind, setting.kernels) {}

  [[nodiscard]] Int packet_class() const { return packet_class_; }
  [[nodiscard]] const Int* through() const { return totals_.through(); }

  void send(BlockState& block) {
    traffic_.send(block.slots, totals_.reserve(block.slots));
    block.active_sessions[kind_] = traffic_.active();
  }

  // Writes the session of each of this kind's packets, in the order of the slots.
  void label(std::size_t slots, OpenSessions& sessions, Int* of_packet) {
    const std::size_t count = traffic_.count();
    Int* number = numbers_.reserve(count);
    for (std::size_t i = traffic_.carried(); i < count; ++i) number[i] = sessions.open(kind_);
    const std::size_t sends = traffic_.sends_before()[slots];
    list_sends(slots, traffic_.are_trains() ? of_packet : of_send_.reserve(sends));
    if (!traffic_.are_trains() && sends > 0) {
      const std::size_t packets = through()[slots - 1];
      kernels_->slots_of_items(traffic_.packets_through(), sends, of_packet);
      for (std::size_t i = 0; i < packets; ++i) of_packet[i] = of_send_[of_packet[i]];
    }
    Int* ended = scratch_.reserve(count);
    const std::size_t going_on =
        kernels_->split(number, traffic_.last_slots(), static_cast<Int>(slots), count, number, ended);
    sessions.ended.insert(sessions.ended.end(), ended, ended + (count - going_on));
    traffic_.drop_ending(slots, ended);
  }

 private:
  void list_sends(std::size_t slots, Int* of_send) {
    Int* next = scratch_.reserve(slots);
    std::copy_n(traffic_.sends_before(), slots, next);
    const Int* first = traffic_.first_slots();
    const Int* last = traffic_.last_slots();
    const Int* number = numbers_.data();
    for (std::size_t i = 0, count = traffic_.count(); i < count; ++i) {
      const Int own = number[i];
      for (Int t = std::max(first[i], 0), end = std::min(last[i] + 1, static_cast<Int>(slots)); t < end; ++t) {
        const Int position = next[t];
        next[t] = position + 1;
        of_send[position] = own;
      }
    }
  }

  const Kernels* kernels_;
  std::size_t kind_;
  Int packet_class_;
  SessionTraffic traffic_;
  SlotTotals totals_;
  Block numbers_;  // of the sessions that send
  Block of_send_;
  Block scratch_;
};

class LabelledSessions final : public BlockArrivals {
 public:
  LabelledSessions(const SessionLaws& laws, const SourceSetting& setting, OpenSessions& sessions)
      : kernels_(setting.kernels), by_class_(setting.by_class), sessions_(sessions), order_(setting.key, kernels_) {
    for (const PacketClass packet_class : {high_class, low_class})
      for (std::size_t kind = 0; kind < laws.kinds.size(); ++kind)
        if (laws.kinds[kind].packet_class == packet_class) kinds_.emplace_back(laws, kind, setting);
  }

  void arrive(BlockState& block) override {
    const std::size_t slots = block.slots;
    Int* through = block.arrivals.reserve(slots);
    std::fill_n(through, slots, 0);
    for (LabelledKind& kind : kinds_) {
      kind.send(block);
      kernels_.sum(through, kind.through(), 0, through, slots);
      checked_block_items(through[slots - 1]);
    }
    list_arrivals(block, kernels_);
    if (kinds_.size() == 1 && block.of_new(Attribute::packet_class) == nullptr) {
      kinds_.front().label(slots, sessions_, block.of_new(Attribute::session));
    } else {
      merge_.start(block.arrivals, slots);
      for (LabelledKind& kind : kinds_) merge(kind, block);
    }
    order_.shuffle(block, by_class_);
  }

 private:
  void merge(LabelledKind& kind, BlockState& block) {
    const std::size_t n = kind.through()[block.slots - 1];
    kernels_.slots_of_items(kind.through(), block.slots, slots_.reserve(n));
    Int* label = labels_.reserve(n);
    kind.label(block.slots, sessions_, label);
    Int* session = block.of_new(Attribute::session);
    Int* classes = block.of_new(Attribute::packet_class);
    merge_.add(slots_.data(), n, [=, own = kind.packet_class()](std::size_t i, Int position) {
      session[position] = label[i];
      if (classes != nullptr) classes[position] = own;
    });
  }

  const Kernels& kernels_;
  bool by_class_;
  OpenSessions& sessions_;
  SlotShuffle order_;
  std::vector<LabelledKind> kinds_;  // the high ones first
  SlotMerge merge_;
  Block slots_;
  Block labels_;
};

}  // namespace

std::unique_ptr<BlockArrivals> make_labelled_sessions(const SessionLaws& laws, const SourceSetting& setting,
                                                      OpenSessions& sessions) {
  return std::make_unique<LabelledSessions>(laws, setting, sessions);
}

}  // namespace slotq::sim
