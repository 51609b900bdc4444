#include <algorithm>
#include "sim/parts/admission.hpp"
#include "sim/parts/disciplines.hpp"
#include "sim/parts/policy.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/station/table.hpp"
#include "sim/tuned/servers/block_server.hpp"

namespace slotq::sim {
namespace {

constexpr std::int64_t most_preempted_servers = 64;  // a preemption looks at each of them

// Packets that leave, written one by one.
class ExitWriter {
 public:
  ExitWriter(const Attributes& attributes, const Kernels& kernels) : packets_(attributes, kernels) {}

  void start(std::size_t most, std::int64_t first_slot) {
    packets_.reserve(most);
    slots_.reserve(most);
    count_ = 0;
    first_slot_ = first_slot;
  }

  void add(const Packet& packet, std::int64_t slot, std::int64_t origin, std::int64_t taken) {
    const std::size_t at = count_++;
    check_distance(first_slot_ - std::min(packet.arrival, origin));
    slots_[at] = static_cast<Int>(slot - first_slot_);
    packets_[Attribute::arrival][at] = static_cast<Int>(packet.arrival - first_slot_);
    if (packets_.attributes().size() == 1) return;
    const auto set = [&](Attribute attribute, std::int64_t value) {
      if (Int* values = packets_[attribute]) values[at] = static_cast<Int>(value);
    };
    set(Attribute::origin, origin - first_slot_);
    set(Attribute::taken, taken - first_slot_);
    set(Attribute::packet_class, packet.packet_class);
    set(Attribute::phase, static_cast<Int>(packet.phase));
    set(Attribute::session, packet.session);
  }

  [[nodiscard]] Exits exits() const { return {&packets_, slots_.data(), count_}; }

 private:
  PacketList packets_;
  Block slots_;
  std::size_t count_ = 0;
  std::int64_t first_slot_ = 0;
};

// The server for any station: a loop over the slots, around the discipline's own room. The arrivals, the line and all
// the counting are left to the array stages, and it skips the slots in which the station is idle.
template <class Room>
class SlotServer final : public BlockServer {
 public:
  SlotServer(Room room, const ServerSetting& setting)
      : line_(setting.line),
        servers_(setting.queue.servers),
        gate_(setting.queue.admission),
        preemption_(setting.queue.preemption()),
        has_policy_(setting.queue.policy.has_value()),
        has_patience_(setting.queue.patience.any()),
        room_(std::move(room)),
        policy_(setting.queue.policy),
        timers_(setting.laws, setting.key, setting.kernels),
        picks_(setting.key.stream(Purpose::order, 1)),
        served_(setting.attributes, setting.kernels),
        abandoned_(setting.attributes, setting.kernels) {
    for (const Sampler& law : setting.laws.service)
      service_.emplace_back(law, setting.key.stream(Purpose::service, service_.size()), setting.kernels);
    keeps_details_ =
        has_patience_ || preemption_ != Preemption::none || needs_sizes() || setting.queue.forwarded() != nullptr;
  }

  void serve(BlockState& block) override {
    start_block(block);
    const auto slots = static_cast<Int>(block.slots);
    Int* arrival = block.of_new(Attribute::arrival);
    arrival[block.arrived] = slots;
    std::size_t next = 0;
    for (Int t = 0; t < slots; ++t) {
      if (content_ == 0 && (!has_policy_ || policy_.is_at_rest())) {
        policy_.count_slots(Phase::empty, arrival[next] - t);
        t = arrival[next];
        if (t == slots) break;
      }
      const Phase phase = has_policy_ ? count_phase(block, t) : Phase::serving;
      const std::int64_t slot = first_slot_ + t;
      const std::int64_t tick = first_tick_ + line_.tick_through(t);
      const std::int64_t before = content_;
      while (next_end_ <= tick) depart(slot, tick);
      const std::size_t first = next;
      for (const std::int64_t most = gate_.most_present(before - content_); arrival[next] == t; ++next)
        offer(block, next, phase, most);
      if (has_policy_)
        if (const std::optional<Cycle> cycle = policy_.update(slot, content_, timers_)) block.cycles.push_back(*cycle);
      if (!has_policy_ || policy_.is_on())
        while ((busy_ < servers_.count) & (waiting_ >= servers_.batch_min)) start_service(block, t, tick);
      if (preemption_ != Preemption::none && next > first) preempt(block, t, tick);
      if (has_patience_) {
        content_ -= expiring_[t];
        waiting_ -= expiring_[t];
      }
    }
    finish_block(block);
  }

  void end_block(BlockState& /*block*/) override {}

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& block) override {
    std::vector<std::int64_t> all;
    for (const Held& held : held_) all.push_back(block.first_slot - held.packet.arrival);
    for_each_waiting([&](const Packet& packet) { all.push_back(block.first_slot - packet.arrival); });
    return all;
  }

  // For a room that draws. The bias of a multiplication is below count / 2^64.
  std::int64_t pick(std::int64_t count) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::int64_t>(static_cast<Wide>(picks_()) * count >> 64U);
  }

 private:
  struct Details {
    std::int64_t number;  // in the order of insertion
    std::int64_t origin;
    std::int64_t deadline;
    std::int64_t size;   // the service that it still needs; 0 if that is not drawn yet
    std::int64_t taken;  // if it was preempted
  };
  struct Held {
    std::int64_t end;  // tick
    std::int64_t taken;
    Packet packet;
    bool frees_server;  // one packet of each batch does
  };
  static constexpr auto ends_later = [](const Held& a, const Held& b) { return a.end > b.end; };

  [[nodiscard]] bool needs_sizes() const {
    if constexpr (requires { room_.needs_sizes(); }) return room_.needs_sizes();
    return false;
  }

  template <class Visit>
  void for_each_waiting(const Visit& visit) {
    room_.erase_if([&](const Packet& packet) {
      visit(packet);
      return false;
    });
  }

  void start_block(BlockState& block) {
    first_slot_ = block.first_slot;
    slots_ = static_cast<std::int64_t>(block.slots);
    const std::size_t most = checked_block_items(content_) + block.arrived;
    served_.start(most, first_slot_);
    is_lost_ = losses_.marks(block);
    lost_ = 0;
    work_ = 0;
    if (!has_patience_) return;
    abandoned_.start(most, first_slot_);
    std::fill_n(expiring_.reserve(block.slots + 1), block.slots + 1, 0);
    for_each_waiting([&](const Packet& packet) { ++expiring_at(details_[packet.details].deadline); });
  }

  void finish_block(BlockState& block) {
    if (has_patience_) {
      room_.erase_if([&](const Packet& packet) { return clear_if_expired(packet, first_slot_ + slots_); });
      block.abandoned = abandoned_.exits();
    }
    first_tick_ += line_.span();
    losses_.take_out(block, lost_);
    block.served.push_back(served_.exits());
    block.departed = block.served.back().count;
    block.departure = block.served.back().slot;
    block.work = work_;
  }

  Phase count_phase(BlockState& block, Int t) {
    const Phase phase = policy_.phase(content_);
    policy_.count_slots(phase, 1);
    if (phase != Phase::accumulating) return phase;
    if (block.accumulating.empty() || block.accumulating.back().end < t) block.accumulating.push_back({t, t});
    ++block.accumulating.back().end;
    return phase;
  }

  std::int64_t draw_size(const Packet& packet) {
    const std::int64_t size = service_[service_.size() > 1 ? packet.packet_class : 0].next();
    work_ += size;
    return size;
  }

  void offer(const BlockState& block, std::size_t i, Phase phase, std::int64_t most_present) {
    if (content_ >= most_present) {
      is_lost_[i] = 1;
      ++lost_;
      return;
    }
    ++content_;
    ++waiting_;
    const auto value_of = [&](Attribute attribute) {
      return block.packets[attribute] != nullptr ? block.packets[attribute][i] : 0;
    };
    Packet packet{.arrival = first_slot_ + block.packets[Attribute::arrival][i],
                  .session = value_of(Attribute::session),
                  .packet_class = static_cast<std::uint8_t>(value_of(Attribute::packet_class)),
                  .phase = phase};
    const std::int64_t size = needs_sizes() ? draw_size(packet) : 0;
    if (keeps_details_) {
      const std::int64_t patience = has_patience_ ? timers_.patience(packet.packet_class) : never;
      const std::int64_t deadline = patience != never ? packet.arrival + patience : never;
      packet.details = details_.add({++inserted_, first_slot_ + value_of(Attribute::origin), deadline, size, never});
      if (has_patience_) ++expiring_at(deadline);
    }
    if constexpr (requires { room_.needs_sizes(); }) {
      room_.insert(packet, size);
    } else {
      room_.insert(packet);
    }
  }

  // A packet whose patience has run out is counted out at once, but stays in the room until it comes up or the block
  // ends. The last entry takes the deadlines of later blocks.
  Int& expiring_at(std::int64_t deadline) { return expiring_[std::min(deadline - first_slot_, slots_)]; }

  bool clear_if_expired(const Packet& packet, std::int64_t slot) {
    if (!has_patience_ || details_[packet.details].deadline >= slot) return false;
    abandoned_.add(packet, details_[packet.details].deadline, packet.arrival, packet.arrival);
    details_.release(packet.details);
    return true;
  }

  Packet next_present(std::int64_t slot) {
    for (;;) {
      Packet packet;
      if constexpr (requires { room_.take(); }) {
        packet = room_.take();
      } else {
        packet = room_.take(*this);
      }
      if (!clear_if_expired(packet, slot)) return packet;
    }
  }

  // Takes the next packet in this slot, and gives it as a server would hold it if its service started at `tick`.
  Held take(std::int64_t slot, std::int64_t taken, std::int64_t tick, bool draws) {
    --waiting_;
    Held held{tick, taken, next_present(slot), draws};
    std::int64_t size = 0;
    if (keeps_details_) {
      Details& details = details_[held.packet.details];
      if (has_patience_) --expiring_at(details.deadline);
      details.deadline = never;
      held.taken = std::min(taken, details.taken);
      size = details.size;
    }
    if (draws) held.end += size > 0 ? size : draw_size(held.packet);
    return held;
  }

  void hold(const Held& held) {
    held_.push_back(held);
    if (held_.size() > 1) std::push_heap(held_.begin(), held_.end(), ends_later);
    next_end_ = std::min(next_end_, held.end);
  }

  void start_service(BlockState& block, Int t, std::int64_t tick) {
    const std::int64_t slot = first_slot_ + t;
    const Held first = take(slot, slot, tick, true);
    hold(first);
    ++busy_;
    if (!servers_.serve_batches()) return;
    const std::int64_t more = std::min(waiting_, servers_.batch_max - 1);
    for (std::int64_t i = 0; i < more; ++i) hold(take(slot, slot, first.end, false));
    if (block.taken_in_slot != nullptr) block.taken_in_slot[t] += static_cast<Int>(more + 1);
  }

  void depart(std::int64_t slot, std::int64_t tick) {
    if (held_.size() > 1) std::pop_heap(held_.begin(), held_.end(), ends_later);
    const Held& held = held_.back();
    const std::int64_t end = held.end;
    --content_;
    busy_ -= held.frees_server ? 1 : 0;
    served_.add(held.packet, slot, keeps_details_ ? details_[held.packet.details].origin : slot, held.taken);
    if (keeps_details_) details_.release(held.packet.details);
    held_.pop_back();
    next_end_ = held_.empty() ? never : held_.front().end;
    // Only a line that does several units of work a slot leaves some to spare.
    if (end == tick || waiting_ == 0) return;
    hold(take(slot, slot - 1, end, true));
    ++busy_;
  }

  void preempt(BlockState& block, Int t, std::int64_t tick) {
    if constexpr (requires(Packet packet) { room_.put_back(packet); }) {
      const auto is_lower = [&](const Held& a, const Held& b) {
        return std::pair(a.packet.packet_class, -details_[a.packet.details].number) <
               std::pair(b.packet.packet_class, -details_[b.packet.details].number);
      };
      while (waiting_ > 0 && !held_.empty()) {
        const Packet first = next_present(first_slot_ + t);
        room_.put_back(first);
        const auto lowest = std::min_element(held_.begin(), held_.end(), is_lower);
        if (first.packet_class <= lowest->packet.packet_class) return;
        Details& details = details_[lowest->packet.details];
        details.size = preemption_ == Preemption::resume ? lowest->end - tick : draw_size(lowest->packet);
        details.taken = lowest->taken;
        room_.put_back(lowest->packet);
        ++waiting_;
        --busy_;
        held_.erase(lowest);
        std::make_heap(held_.begin(), held_.end(), ends_later);
        next_end_ = held_.empty() ? never : held_.front().end;
        start_service(block, t, tick);
      }
    }
  }

  const BlockLine& line_;
  Servers servers_;
  AdmissionGate gate_;
  Preemption preemption_;
  bool has_policy_;
  bool has_patience_;
  bool keeps_details_ = false;
  Room room_;
  Table<Details> details_;
  std::vector<Held> held_;  // a heap by their ends
  PolicySwitch policy_;
  std::vector<Variates> service_;
  TimerDraws timers_;
  Pcg picks_;

  std::int64_t content_ = 0;
  std::int64_t waiting_ = 0;
  std::int64_t busy_ = 0;
  std::int64_t inserted_ = 0;
  std::int64_t next_end_ = never;
  std::int64_t first_tick_ = 0;

  // Of the current block.
  std::int64_t first_slot_ = 0;
  std::int64_t slots_ = 0;
  Block expiring_;  // by slot: the waiting packets whose patience ends there
  Losses losses_;
  Int* is_lost_ = nullptr;
  std::size_t lost_ = 0;
  std::int64_t work_ = 0;
  ExitWriter served_;
  ExitWriter abandoned_;
};

std::unique_ptr<BlockServer> make_slot_server(const ServerSetting& setting) {
  return std::visit(
      [&]<class Room>(Room room) -> std::unique_ptr<BlockServer> {
        return std::make_unique<SlotServer<Room>>(std::move(room), setting);
      },
      room_of(setting.queue.discipline, class_count(setting.queue.arrivals)));
}

}  // namespace

Features slot_server_features() {
  return {fifo_discipline,
          priority_discipline,
          preemptive_resume,
          preemptive_repeat,
          reservation_discipline,
          lifo_discipline,
          random_discipline,
          smallest_discipline,
          service_by_class,
          several_servers,
          batch_service,
          bernoulli_line,
          markov_line,
          work_line,
          threshold_policy,
          server_vacations,
          setup_times,
          finite_capacity,
          arrivals_first_admission,
          impatient_packets};
}

const ServerForm slot_server_form{
    .coverage = {"The slot server", {slot_server_features()}},
    .fits =
        [](const SlottedQueue& queue) {
          return queue.preemption() == Preemption::none || queue.servers.count <= most_preempted_servers;
        },
    .make = make_slot_server,
};

}  // namespace slotq::sim
