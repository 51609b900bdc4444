#include <algorithm>
#include "sim/parts/admission.hpp"
#include "sim/station/random_inputs.hpp"
#include "sim/tuned/servers/block_server.hpp"
#include "sim/tuned/servers/held_packets.hpp"
#include "sim/tuned/servers/number_rooms.hpp"

namespace slotq::sim {
namespace {

// The server for any station. It goes from one slot in which a server or the policy must act to the next, and inserts
// the packets that came in between all at once. The arrivals, the line and the counting are left to the array stages.
// Without `MayHaveTimers` there is neither a policy nor patience, and the loop is compiled without their tests.
template <class Room, bool MayHaveTimers = true>
class EventServer final : public BlockServer {
 public:
  EventServer(Room room, const ServerSetting& setting)
      : line_(setting.line),
        servers_(setting.queue.servers),
        gate_(setting.queue.admission),
        preemption_(setting.queue.preemption()),
        has_policy_(setting.queue.policy.has_value()),
        has_patience_(setting.queue.patience.any()),
        counts_expiry_(has_patience_ && (setting.queue.admission.capacity || has_policy_ || servers_.serve_batches())),
        room_(std::move(room)),
        held_(servers_.count),
        policy_(setting.queue.policy),
        timers_(setting.laws, setting.key, setting.kernels),
        served_(setting.attributes, setting.kernels),
        abandoned_(setting.attributes, setting.kernels) {
    for (const Sampler& law : setting.laws.service)
      service_.emplace_back(law, setting.key.stream(Purpose::service, service_.size()), setting.kernels);
  }

  [[gnu::flatten]] void serve(BlockState& block) override {
    start_block(block);
    for (Int last = -1;;) {
      const Int t = next_event(last);
      const Phase phase = has_policy() ? count_phase(block, last + 1, std::min(t + 1, slots_)) : Phase::serving;
      if (t >= slots_) break;
      run_slot(block, t, phase);
      last = t;
    }
    admit(slots_ - 1, gate_.most_present(0), Phase::serving);
    finish_block(block);
  }

  void end_block(BlockState& /*block*/) override {}

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& block) override {
    std::vector<std::int64_t> all;
    const auto add = [&](Int number) { all.push_back(block.first_slot - records_[number].packet.arrival); };
    for (const HeldPackets::Held& held : held_.all()) for_each_in_batch(held.number(), add);
    for_each_waiting(add);
    return all;
  }

 private:
  static constexpr Int end_of_batch = -1;

  [[nodiscard]] bool has_policy() const { return MayHaveTimers && has_policy_; }
  [[nodiscard]] bool has_patience() const { return MayHaveTimers && has_patience_; }
  [[nodiscard]] bool counts_expiry() const { return MayHaveTimers && counts_expiry_; }

  template <class Visit>
  void for_each_in_batch(Int first, const Visit& visit) {
    if (!servers_.serve_batches()) return visit(first);
    for (Int number = first; number != end_of_batch; number = next_in_batch_[number]) visit(number);
  }

  template <class Visit>
  void for_each_waiting(const Visit& visit) {
    room_.erase_if([&](Int number) {
      visit(number);
      return false;
    });
  }

  [[gnu::noinline]] void start_block(BlockState& block) {
    first_slot_ = block.first_slot;
    slots_ = static_cast<Int>(block.slots);
    const std::size_t most = checked_block_items(content_) + block.arrived;
    served_.start(most);
    abandoned_.start(most);
    numbers_ = records_.open(block);
    if (servers_.serve_batches()) next_in_batch_.reserve(records_.size());
    room_.expect(numbers_, block.arrived, records_);
    arrival_ = block.of_new(Attribute::arrival);
    arrival_[block.arrived] = slots_;
    through_ = block.arrivals.through();
    next_ = 0;
    is_lost_ = losses_.marks(block);
    lost_.clear();
    work_ = 0;
    work_in_slot_ = block.work_in_slot;
    if (preemption_ != Preemption::none) list_challenges(block);
    if (!counts_expiry()) return;
    std::fill_n(expiring_.reserve(block.slots + 1), block.slots + 1, 0);
    for_each_waiting([&](Int number) { ++expiring_at(records_[number].deadline); });
  }

  // For each new packet: the slot of the first from it on that is not of the lowest class.
  void list_challenges(const BlockState& block) {
    const Int* classes = block.of_new(Attribute::packet_class);
    Int* challenge = challenges_.reserve(block.arrived);
    Int slot = slots_;
    challenge[block.arrived] = slot;
    const Int* arrival = arrival_;
    const Int slots = slots_;
    for (std::size_t i = block.arrived; i-- > 0;) {
      const Int is_lowest = classes == nullptr ? -1 : (classes[i] - 1) >> 31U;  // a mask
      slot = std::min(slot, arrival[i] + (is_lowest & slots));
      challenge[i] = slot;
    }
  }

  [[gnu::noinline]] void finish_block(BlockState& block) {
    if (has_patience()) room_.erase_if([&](Int number) { return clear_if_expired(number, slots_); });
    held_.move_on(line_.span());
    losses_.take_out(block, lost_.size());
    records_.release(lost_.data(), lost_.size());
    block.abandoned = records_.close(abandoned_, first_slot_);
    block.served.push_back(records_.close(served_, first_slot_));
    block.departed = served_.count;
    block.departure = served_.slots.data();
    block.work = work_;
  }

  // The first slot after `last` in which more can happen than that packets join the room.
  [[nodiscard]] Int next_event(Int last) const {
    if (counts_expiry()) return last + 1;
    const Int end = held_.next_end();
    Int slot = end;
    if (!line_.is_plain()) slot = end > line_.last_tick() ? slots_ : line_.slot_from(last + 1, end);
    slot = std::min(slot, arrival_[next_] + (busy_ < servers_.count ? 0 : slots_));
    if (preemption_ != Preemption::none) slot = std::min(slot, challenges_[next_]);
    if (has_policy())
      slot = static_cast<Int>(std::min<std::int64_t>(slot, std::max(policy_.next_due(), first_slot_) - first_slot_));
    return std::min(slot, slots_);
  }

  // Gives the phase of the slots from `first` to before `end`, which all have the same.
  Phase count_phase(BlockState& block, Int first, Int end) {
    const Phase phase = policy_.phase(content_);
    policy_.count_slots(phase, end - first);
    if (phase == Phase::accumulating) block.add_accumulating(first, end);
    return phase;
  }

  void run_slot(BlockState& block, Int t, Phase phase) {
    const bool is_challenged = preemption_ != Preemption::none && challenges_[next_] == t;
    // Earlier packets must be in before the departures only if those can make room for them, or take them at once.
    const bool may_lose = content_ + (through_[t] - next_) > gate_.most_present(0);
    if (may_lose || line_.does_work()) admit(t - 1, gate_.most_present(0), Phase::serving);
    const Int tick = line_.tick_through(t);
    const std::int64_t before = content_;
    while (held_.next_end() <= tick) depart(t, tick);
    admit(t, gate_.most_present(before - content_), phase);
    if (has_policy())
      if (const std::optional<Cycle> cycle = policy_.update(first_slot_ + t, content_, timers_))
        block.cycles.push_back(*cycle);
    if (!has_policy() || policy_.is_on())
      while (busy_ < servers_.count && waiting_ >= servers_.batch_min) start_service(block, t, tick);
    if constexpr (Room::preempts)
      if (is_challenged) preempt(block, t, tick);
    if (!counts_expiry()) return;
    content_ -= expiring_[t];
    waiting_ -= expiring_[t];
  }

  // Takes in the new packets up to that slot, between which none has left.
  void admit(Int slot, std::int64_t most_present, Phase phase) {
    const Int offered = through_[slot] - next_;
    const auto admitted = static_cast<Int>(std::min<std::int64_t>(offered, most_present - content_));
    const Int* numbers = numbers_ + next_;
    if (has_patience() || sizes_on_admission() || phase != Phase::serving)
      for (Int i = 0; i < admitted; ++i) complete(records_[numbers[i]], phase);
    room_.insert(numbers, admitted, records_);
    if (admitted < offered) {
      if constexpr (std::is_same_v<Room, ListedPriorityRoom>) room_.pass_over(offered - admitted);
      std::fill_n(is_lost_ + next_ + admitted, offered - admitted, 1);
      lost_.insert(lost_.end(), numbers + admitted, numbers + offered);
    }
    content_ += admitted;
    waiting_ += admitted;
    next_ += offered;
  }

  void complete(PacketRecords::Record& record, Phase phase) {
    if (phase != Phase::serving) record.packet.phase = phase;
    if (sizes_on_admission()) record.size = draw_size(record);
    add_work(record.packet.arrival - first_slot_, record.size);
    if (!has_patience()) return;
    const std::int64_t patience = timers_.patience(record.packet.packet_class);
    record.deadline = patience != never ? record.packet.arrival + patience : never;
    if (counts_expiry()) ++expiring_at(record.deadline);
  }

  [[nodiscard]] bool sizes_on_admission() const { return room_.needs_sizes() || work_in_slot_ != nullptr; }

  void add_work(std::int64_t slot, std::int64_t units) {
    if (work_in_slot_ != nullptr) work_in_slot_[slot] += units;
  }

  Int draw_size(const PacketRecords::Record& record) {
    const std::int64_t size = service_[service_.size() > 1 ? record.packet.packet_class : 0].next();
    check_distance(size);
    work_ += size;
    return static_cast<Int>(size);
  }

  // The last entry takes the deadlines of later blocks.
  Int& expiring_at(std::int64_t deadline) { return expiring_[std::min<std::int64_t>(deadline - first_slot_, slots_)]; }

  // A packet whose patience has run out stays in the room until it comes up or the block ends.
  bool clear_if_expired(Int number, Int slot) {
    if (!has_patience() || records_[number].deadline >= first_slot_ + slot) return false;
    abandoned_.add(number, static_cast<Int>(records_[number].deadline - first_slot_));
    add_work(records_[number].deadline - first_slot_, -records_[number].size);
    content_ -= counts_expiry() ? 0 : 1;
    waiting_ -= counts_expiry() ? 0 : 1;
    return true;
  }

  // The number of the next packet that still waits in this slot, taken out of the room; none if all have abandoned.
  std::optional<Int> next_present(Int slot) {
    while (waiting_ > 0)
      if (const Int number = room_.take(); !clear_if_expired(number, slot)) return number;
    return std::nullopt;
  }

  void note_taken(PacketRecords::Record& record, Int slot) {
    --waiting_;
    record.taken = std::min(record.taken, first_slot_ + slot);
    if (counts_expiry()) --expiring_at(record.deadline);
    record.deadline = never;
  }

  // A server takes a packet in `slot`, and holds it from the slot after `taken`. Gives its number.
  std::optional<Int> take(Int slot, Int taken, Int tick) {
    const std::optional<Int> number = next_present(slot);
    if (!number) return std::nullopt;
    PacketRecords::Record& record = records_[*number];
    note_taken(record, taken);
    const Int end = tick + (record.size > 0 ? static_cast<Int>(record.size) : draw_size(record));
    held_.push({end, *number});
    ++busy_;
    return number;
  }

  void start_service(BlockState& block, Int t, Int tick) {
    const std::optional<Int> first = take(t, t, tick);
    if (!servers_.serve_batches()) return;
    const std::int64_t more = std::min<std::int64_t>(waiting_, servers_.batch_max - 1);
    Int last = first.value();
    for (std::int64_t i = 0; i < more; ++i) {
      const Int number = next_present(t).value();
      note_taken(records_[number], t);
      next_in_batch_[std::exchange(last, number)] = number;
    }
    next_in_batch_[last] = end_of_batch;
    if (block.taken_in_slot != nullptr) block.taken_in_slot[t] += static_cast<Int>(more + 1);
  }

  void depart(Int t, Int tick) {
    const HeldPackets::Held held = held_.pop();
    --busy_;
    for_each_in_batch(held.number(), [&](Int number) {
      --content_;
      served_.add(number, t);
    });
    // Only a line that does several units of work a slot leaves some to spare.
    if (held.end() < tick) take(t, t - 1, held.end());
  }

  bool is_outranked(PacketClass packet_class, Int t) {
    if (room_.highest_class() <= packet_class) return false;
    if (!has_patience()) return true;
    // The packets of that class may all have abandoned.
    const std::optional<Int> first = next_present(t);
    if (first) room_.put_back(records_[*first].packet);
    return first && records_[*first].packet.packet_class > packet_class;
  }

  void preempt(BlockState& block, Int t, Int tick) {
    // Of the lowest class, the packet that was inserted last.
    const auto rank_of = [&](const HeldPackets::Held& held) {
      const PacketRecords::Record& record = records_[held.number()];
      return (std::int64_t{record.packet.packet_class} << 56U) - record.order;
    };
    const auto is_lower = [&](const auto& a, const auto& b) { return rank_of(a) < rank_of(b); };
    while (waiting_ > 0 && !held_.all().empty()) {
      const std::span<const HeldPackets::Held> held = held_.all();
      const auto lowest = std::min_element(held.begin(), held.end(), is_lower);
      PacketRecords::Record& record = records_[lowest->number()];
      if (!is_outranked(record.packet.packet_class, t)) return;
      record.size = preemption_ == Preemption::resume ? lowest->end() - tick : draw_size(record);
      add_work(t, record.size - (lowest->end() - tick));
      room_.put_back(record.packet);
      ++waiting_;
      --busy_;
      held_.erase(*lowest);
      start_service(block, t, tick);
    }
  }

  const BlockLine& line_;
  Servers servers_;
  AdmissionGate gate_;
  Preemption preemption_;
  bool has_policy_;
  bool has_patience_;
  // Whether some part needs the true content in every slot. Otherwise packets that have abandoned count until they are
  // found.
  bool counts_expiry_;
  Room room_;
  PacketRecords records_;
  HeldPackets held_;
  Block next_in_batch_;  // by number
  PolicySwitch policy_;
  std::vector<Variates> service_;
  TimerDraws timers_;
  std::int64_t content_ = 0;
  Int waiting_ = 0;
  std::int64_t busy_ = 0;

  // Of the current block.
  std::int64_t first_slot_ = 0;
  Int slots_ = 0;
  const Int* numbers_ = nullptr;  // of the new packets
  Int* arrival_ = nullptr;
  const Int* through_ = nullptr;
  Int next_ = 0;  // new packet
  Block challenges_;
  Block expiring_;  // by slot: the waiting packets whose patience ends there
  Losses losses_;
  Int* is_lost_ = nullptr;
  std::vector<Int> lost_;
  std::int64_t work_ = 0;
  std::int64_t* work_in_slot_ = nullptr;
  PacketRecords::Leaving served_;
  PacketRecords::Leaving abandoned_;
};

std::unique_ptr<BlockServer> make_event_server(const ServerSetting& setting) {
  const SlottedQueue& queue = setting.queue;
  const std::size_t classes = class_count(queue.arrivals);
  if (std::holds_alternative<Priority>(queue.discipline) && classes <= ListedPriorityRoom::most_classes) {
    if (queue.policy || queue.patience.any())
      return std::make_unique<EventServer<ListedPriorityRoom>>(ListedPriorityRoom(classes), setting);
    return std::make_unique<EventServer<ListedPriorityRoom, false>>(ListedPriorityRoom(classes), setting);
  }
  const auto make = [&](const auto& own) -> std::unique_ptr<BlockServer> {
    auto room = number_room(own, setting.key.stream(Purpose::order, 1));
    return std::make_unique<EventServer<decltype(room)>>(std::move(room), setting);
  };
  return std::visit(make, room_of(queue.discipline, classes));
}

}  // namespace

Features event_server_features() {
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

const ServerForm event_server_form{
    .coverage = {"The event server", {event_server_features()}},
    .fits =
        [](const SlottedQueue& queue) {
          return queue.preemption() == Preemption::none || queue.servers.count <= most_preempted_servers;
        },
    .make = make_event_server,
    .picks_from_room = true,
};

}  // namespace slotq::sim
