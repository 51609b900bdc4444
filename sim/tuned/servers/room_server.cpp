#include <optional>
#include <span>
#include "sim/station/random_inputs.hpp"
#include "sim/tuned/servers/block_policy.hpp"
#include "sim/tuned/servers/block_server.hpp"
#include "sim/tuned/servers/class_numbers.hpp"
#include "sim/tuned/servers/expired_packets.hpp"
#include "sim/tuned/servers/free_servers.hpp"
#include "sim/tuned/servers/impatient_policy.hpp"
#include "sim/tuned/servers/keyed_numbers.hpp"
#include "sim/tuned/servers/number_list.hpp"
#include "sim/tuned/servers/reserved_numbers.hpp"
#include "sim/tuned/servers/service_times.hpp"
#include "sim/tuned/servers/turn_timing.hpp"
#include "sim/tuned/sizes.hpp"

namespace slotq::sim {
namespace {

static_assert(longest_dense_block <= FreeServers::latest_slot);

// How a service time is found.
enum class Sizes : std::uint8_t {
  shared,      // the next draw of the one law, when the service starts
  by_class,    // the next draw of its class's law, when the service starts
  on_arrival,  // drawn when the packet came, since the key needs it
};

Sizes sizes_of(const SlottedQueue& queue) {
  const auto* smallest = std::get_if<Smallest>(&queue.discipline);
  if (smallest != nullptr && smallest->uses_service) return Sizes::on_arrival;
  return has_laws_by_class(queue) ? Sizes::by_class : Sizes::shared;
}

// Under fifo without a capacity the packets are taken in the order of the list. Those in service are its first.
class NumbersInOrder {
 public:
  void start(std::size_t /*n*/) { next_ = 0; }
  void pass_over(std::size_t n) { next_ = static_cast<Int>(n); }
  static void insert(const Int* /*numbers*/, std::size_t /*n*/) {}
  Int take() { return next_++; }

 private:
  Int next_ = 0;
};

// Servers that take their next packet from a waiting room, without preemption. They may have any two of a capacity,
// patience and a policy. The room holds positions in the block's list of packets, and is filled anew in each block.
//
// Each step takes one packet. If k packets have been taken or lost, the next step needs packet k + 1 of the list to
// have come: either it has, and some packet waits, or the room is empty and that packet is the next to enter. So a step
// finds its slot without a look at the room. A packet whose patience has run out stays in the room, and then gets a
// turn of no length.
template <class Room>
class RoomServer final : public BlockServer {
 public:
  RoomServer(Room room, const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        room_(std::move(room)),
        has_patience_(setting.queue.patience.any()),
        sizes_are_(sizes_of(setting.queue)),
        capacity_(capacity_of(setting.queue)),
        servers_(used_servers(setting.queue)),
        timers_(setting.laws, setting.key, kernels_),
        served_(setting.attributes, kernels_),
        abandoned_(setting.attributes, kernels_) {
    if (setting.queue.policy && has_patience_) impatient_policy_.emplace(setting);
    if (setting.queue.policy && !has_patience_) policy_.emplace(setting);
    for (const Sampler& law :
         std::span(setting.laws.service).first(has_laws_by_class(setting.queue) ? setting.laws.service.size() : 1))
      service_.emplace_back(law, setting.key.stream(Purpose::service, service_.size()), kernels_);
  }

  void serve(BlockState& block) override {
    present_ = block.carried + block.arrived;
    if (sizes_are_ == Sizes::on_arrival) draw_sizes(block);
    if (has_patience_) draw_deadlines(block);
    std::fill_n(fate_.reserve(present_), present_, stays);
    fill_room(block);
    exit_.reserve(present_);
    if (policy_) policy_->start_block(block);
    if (impatient_policy_) impatient_policy_->start_block(block, deadlines_.data());
    if (counts_expired()) {
      expired_.start(deadlines_.data(), present_, static_cast<Int>(block.slots));
      for (const Held& held : held_) expired_.remove(deadlines_[held.number], 0);
    }
    go_on_serving(block);
    has_patience_ ? run<true>(block) : run<false>(block);
    if (has_patience_) list_abandoned(block);
    for (const Held& held : held_) fate_[held.number] = stays;
    renumber_staying(block);
    if (block.lost_count > 0) take_out_lost(block);
    block.served.push_back(list(block, departs, served_, served_slots_));
    block.departed = block.served.back().count;
  }

  void end_block(BlockState& block) override {
    block.carried = checked_block_items(
        static_cast<std::int64_t>(block.packets.pick(block.packets, 0, present_, fate_.data(), stays, 0)));
    block.packets.move_on(0, block.carried, block.slots);
    if (block.carried > 0) check_distance(-block.packets[Attribute::arrival][0]);
  }

  [[nodiscard]] std::vector<std::int64_t> ages(const BlockState& block) override {
    std::vector<std::int64_t> all;
    append_ages(block.packets, block.carried, all);
    return all;
  }

 private:
  static constexpr bool is_keyed = std::is_same_v<Room, KeyedNumbers>;
  // What becomes of a packet in a block.
  static constexpr Int stays = 0;
  static constexpr Int abandons = 1;
  static constexpr Int departs = 2;
  static constexpr Int is_lost = 3;
  // No packet waits so long without a BlockOverflow.
  static constexpr std::int64_t endless_patience = 2 * longest_distance;

  struct Held {
    Int number;
    Int end;  // a tick
  };

  struct Draws {
    const Int* values = nullptr;
    std::size_t used = 0;
  };

  [[nodiscard]] bool counts_expired() const { return has_patience_ && capacity_ != unlimited; }

  // Each class reads its own stream, in the order of arrival.
  void draw_sizes(const BlockState& block) {
    const std::size_t n = block.arrived;
    Int* size = sizes_.reserve(present_) + block.carried;
    const Int* classes = service_.size() > 1 ? block.of_new(Attribute::packet_class) : nullptr;
    for (std::size_t own = 0; own < service_.size(); ++own) {
      Int* position = scratch_.reserve(n);
      const std::size_t count =
          classes != nullptr ? kernels_.pick(counting_.up_to(n) - 1, classes, static_cast<Int>(own), n, position) : n;
      const Int* drawn = service_[own].peek(count);
      if (classes == nullptr) std::copy_n(drawn, n, size);
      for (std::size_t i = 0; classes != nullptr && i < count; ++i) size[position[i]] = drawn[i];
      service_[own].use(count);
    }
  }

  void draw_deadlines(const BlockState& block) {
    Int* deadline = deadlines_.reserve(present_) + block.carried;
    const Int* arrival = block.of_new(Attribute::arrival);
    const Int* classes = block.of_new(Attribute::packet_class);
    for (std::size_t i = 0, n = block.arrived; i < n; ++i)
      deadline[i] = arrival[i] +
                    static_cast<Int>(std::min(timers_.patience(classes != nullptr ? classes[i] : 0), endless_patience));
  }

  // With the packets that wait from earlier blocks.
  void fill_room(const BlockState& block) {
    if constexpr (is_keyed)
      room_.add_keys(block, sizes_are_ == Sizes::on_arrival ? sizes_.data() + block.carried : nullptr);
    const Int* numbers = counting_.up_to(present_) - 1;
    if constexpr (std::is_same_v<Room, ClassNumbers>) {
      room_.start(numbers, block.packets[Attribute::packet_class], present_, fate_.data(), kernels_);
    } else if constexpr (std::is_same_v<Room, ReservedNumbers>) {
      room_.start(block, numbers, fate_.data(), kernels_);
    } else {
      room_.start(present_);
    }
    if constexpr (std::is_same_v<Room, NumbersInOrder>) room_.pass_over(held_.size());
    std::size_t first = 0;
    for (const Held& held : held_) {
      room_.insert(numbers + first, held.number - first);
      first = held.number + 1;
    }
    room_.insert(numbers + first, block.carried - first);
  }

  // The block's last slot is followed by one that stands for all later ones.
  [[nodiscard]] Int slot_of(Int tick, Int slots) const {
    return tick > line_.last_tick() ? slots : line_.slot_of(tick);
  }

  // The services that began in earlier blocks.
  void go_on_serving(const BlockState& block) {
    const auto slots = static_cast<Int>(block.slots);
    begun_ = std::ssize(held_);
    servers_.set_all(-1);
    std::erase_if(held_, [&](const Held& held) {
      const Int slot = slot_of(held.end, slots);
      servers_.occupy_first(slot);
      exit_[held.number] = slot;
      fate_[held.number] = departs;
      return slot < slots;
    });
  }

  template <bool HasPatience>
  void run(BlockState& block) {
    if constexpr (is_keyed)
      if (sizes_are_ == Sizes::on_arrival) return take_turns<HasPatience, Sizes::on_arrival>(block);
    draws_.clear();
    for (ServiceTimes& law : service_) draws_.push_back({law.peek(present_)});
    sizes_are_ == Sizes::shared ? take_turns<HasPatience, Sizes::shared>(block)
                                : take_turns<HasPatience, Sizes::by_class>(block);
    for (std::size_t i = 0; i < service_.size(); ++i) service_[i].use(draws_[i].used);
  }

  template <bool HasPatience>
  auto& policy_for() {
    if constexpr (HasPatience) {
      return impatient_policy_;
    } else {
      return policy_;
    }
  }

  // The two parameters are constants, since a choice at run time would make each step wait for the packet that it
  // takes.
  template <bool HasPatience, Sizes SizesAre>
  [[gnu::noinline]] void take_turns(BlockState& block) {
    // Local copies stay in registers.
    Room room = std::move(room_);
    FreeServers servers = std::move(servers_);
    Draws shared = SizesAre == Sizes::shared ? draws_.front() : Draws{};
    Int* arrival = block.packets[Attribute::arrival];
    Int* taken = block.packets[Attribute::taken];
    const Int* classes = block.packets[Attribute::packet_class];
    const Int* through = block.arrivals.through();
    const Int* numbers = counting_.up_to(present_) - 1;
    const Int* deadline = deadlines_.data();
    Int* fate = fate_.data();
    Int* exit = exit_.data();
    const auto slots = static_cast<Int>(block.slots);
    const auto carried = static_cast<std::int64_t>(block.carried);
    const std::int64_t places = capacity_ - servers.count();  // to wait in, while all the servers are busy
    const bool is_plain = line_.is_plain();
    auto& policy = policy_for<HasPatience>();
    const bool has_policy = policy.has_value();
    const bool counts_expired = HasPatience && this->counts_expired();

    std::int64_t offered = carried;  // of the list's packets, those that have come
    std::int64_t passed = begun_;    // and those that have been taken or lost
    std::int64_t lost = 0;
    std::int64_t work = 0;

    const auto admit = [&](std::int64_t come, std::int64_t most_waiting) {
      if (come <= offered) return;
      const std::int64_t admitted = std::min(come, passed + most_waiting);
      room.insert(numbers + offered, admitted - offered);
      std::fill(fate + admitted, fate + come, is_lost);
      for (std::int64_t i = admitted; counts_expired && i < come; ++i) expired_.remove(deadline[i], 0);
      lost += come - admitted;
      passed += come - admitted;
      offered = come;
    };

    // No server takes a packet before the last of these slots.
    const auto admit_slot_by_slot = [&](Int last) {
      for (Int slot = 0; (slot = arrival[offered]) <= last;)
        admit(carried + through[slot],
              capacity_ - servers.busy_after(slot) + (counts_expired ? expired_.in_slot(slot) : 0));
    };

    const auto take = [&](Int slot) {
      const Int number = room.take();
      ++passed;
      const Int is_served = HasPatience ? (slot - deadline[number] - 1) >> 31U : -1;  // a mask
      if (counts_expired) expired_.remove(deadline[number], 1 + is_served);
      Int size = 0;
      if constexpr (SizesAre == Sizes::on_arrival) {
        size = sizes_[number] & is_served;
      } else {
        Draws& draws = SizesAre == Sizes::shared ? shared : draws_[classes[number]];
        size = draws.values[draws.used] & is_served;
        draws.used += is_served & 1;
      }
      work += size;
      const Int end = (is_plain ? slot : line_.tick_through(slot)) + size;
      const Int until = is_plain ? end : std::max(slot, slot_of(end, slots));
      servers.occupy_first(until);
      if (until >= slots) [[unlikely]]
        held_.push_back({number, end});
      fate[number] = abandons + (is_served & (departs - abandons));
      exit[number] = HasPatience ? deadline[number] + (is_served & (until - deadline[number])) : until;
      if (taken != nullptr) taken[number] = slot;
    };

    arrival[present_] = slots;
    for (;;) {
      if (has_policy && policy->is_on() && arrival[passed] > servers.last()) policy->switch_off(block, servers.last());
      if (has_policy && !policy->is_on()) {
        const BlockPolicy::Gathered gathered = policy->gather(block, passed);
        admit(passed + gathered.come, capacity_);
        if (!gathered.on) break;
        servers.set_all(*gathered.on);
      }
      const Int slot = std::max(servers.first(), arrival[passed]);
      if (slot >= slots) break;
      const std::int64_t come = carried + through[slot];
      if (come - passed <= places) [[likely]] {
        room.insert(numbers + offered, come - offered);
        offered = come;
      } else {
        admit_slot_by_slot(slot);
        if (passed == offered) continue;  // with no place to wait in, all that came may be lost
      }
      take(slot);
    }
    if (capacity_ != unlimited) admit_slot_by_slot(slots - 1);

    room_ = std::move(room);
    servers_ = std::move(servers);
    if constexpr (SizesAre == Sizes::shared) draws_.front() = shared;
    block.lost_count = lost;
    block.work = work;
  }

  // Gives what is known of the packets that stay the positions that they will have in the next block.
  void renumber_staying(const BlockState& block) {
    const auto keep = [&](Block& values) {
      return kernels_.pick(values.data(), fate_.data(), stays, present_, values.data());
    };
    if (sizes_are_ == Sizes::on_arrival) keep(sizes_);
    if (has_patience_)
      kernels_.shifted(deadlines_.data(), -static_cast<Int>(block.slots), deadlines_.data(), keep(deadlines_));
    const std::size_t staying = list_staying(scratch_);
    if constexpr (is_keyed || std::is_same_v<Room, ReservedNumbers>) room_.keep(scratch_.data(), staying);
    for (Held& held : held_) {
      held.number =
          static_cast<Int>(std::lower_bound(scratch_.data(), scratch_.data() + staying, held.number) - scratch_.data());
      held.end -= line_.span();
    }
    std::sort(held_.begin(), held_.end(), [](const Held& a, const Held& b) { return a.number < b.number; });
  }

  void take_out_lost(BlockState& block) {
    block.packets.split_off(0, present_, fate_.data(), is_lost, block.lost_packets, 0);
    for (Int* values : {exit_.data(), fate_.data()})
      kernels_.split(values, fate_.data(), is_lost, present_, scratch_.reserve(present_), values);
    block.arrived -= block.lost_count;
    present_ -= block.lost_count;
  }

  std::size_t list_staying(Block& positions) {
    return kernels_.pick(counting_.up_to(present_) - 1, fate_.data(), stays, present_, positions.reserve(present_));
  }

  // Adds those whose patience ran out before the server came to them.
  void list_abandoned(BlockState& block) {
    const std::size_t count = list_staying(abandoned_slots_);
    for (const Int number : std::span(abandoned_slots_.data(), count)) {
      if (deadlines_[number] >= static_cast<Int>(block.slots)) continue;
      fate_[number] = abandons;
      exit_[number] = deadlines_[number];
    }
    block.abandoned = list(block, abandons, abandoned_, abandoned_slots_);
  }

  Exits list(const BlockState& block, Int fate, PacketList& packets, Block& slots) {
    packets.pick(block.packets, 0, present_, fate_.data(), fate, 0);
    const std::size_t count = kernels_.pick(exit_.data(), fate_.data(), fate, present_, slots.reserve(present_));
    return {&packets, slots.data(), count};
  }

  const Kernels& kernels_;
  const BlockLine& line_;
  Room room_;
  bool has_patience_;
  Sizes sizes_are_;
  std::int64_t capacity_;
  std::vector<ServiceTimes> service_;
  std::vector<Draws> draws_;  // by law
  FreeServers servers_;
  TimerDraws timers_;
  std::optional<BlockPolicy> policy_;
  std::optional<ImpatientPolicy> impatient_policy_;
  std::vector<Held> held_;  // the packets whose service goes on past the block
  std::int64_t begun_ = 0;  // the services of earlier blocks that go on into this one
  Counting counting_;
  ExpiredPackets expired_;

  // By position in the block's list.
  std::size_t present_ = 0;
  Block sizes_;
  Block deadlines_;
  Block fate_;
  Block exit_;  // its slot

  Block scratch_;
  PacketList served_;
  Block served_slots_;
  PacketList abandoned_;
  Block abandoned_slots_;
};

template <class Room>
std::unique_ptr<BlockServer> room_server_with(Room room, const ServerSetting& setting) {
  return std::make_unique<RoomServer<Room>>(std::move(room), setting);
}

// Service times and keys are made ahead for all the packets that come. The event server makes them only for those that
// it admits, so it is the faster where most are lost, and the only one that can draw a key's service time on admission.
bool fits_room_server(const SlottedQueue& queue) {
  constexpr std::size_t most_laws = 8;
  constexpr std::int64_t most_counted_servers = 256;  // a slot that may lose packets counts the busy ones
  constexpr double highest_load = 4;
  if (queue.admission.capacity) {
    if (used_servers(queue) > most_counted_servers) return false;
    // A full room would have its keys sorted again in every block.
    const bool has_keys = std::holds_alternative<Smallest>(queue.discipline);
    if (sizes_of(queue) == Sizes::on_arrival || offered_load(queue) > (has_keys ? 1 : highest_load)) return false;
  }
  return queue.service.laws.size() <= most_laws && used_servers(queue) <= FreeServers::most_servers &&
         (!reorders_classes(queue) || class_count(queue.arrivals) <= ClassNumbers::most_classes);
}

std::unique_ptr<BlockServer> make_room_server(const ServerSetting& setting) {
  const Discipline& discipline = setting.queue.discipline;
  const Pcg random = setting.key.stream(Purpose::order, 1);
  if (const auto* smallest = std::get_if<Smallest>(&discipline))
    return room_server_with(KeyedNumbers(*smallest, class_count(setting.queue.arrivals)), setting);
  if (std::holds_alternative<Lifo>(discipline)) return room_server_with(NumberList<Lifo>(random), setting);
  if (std::holds_alternative<RandomOrder>(discipline))
    return room_server_with(NumberList<RandomOrder>(random), setting);
  if (const auto* reservation = std::get_if<Reservation>(&discipline);
      reservation != nullptr && reorders_classes(setting.queue))
    return room_server_with(ReservedNumbers(reservation->count), setting);
  if (reorders_classes(setting.queue))
    return room_server_with(ClassNumbers(class_count(setting.queue.arrivals)), setting);
  if (setting.queue.admission.capacity) return room_server_with(NumberList<Fifo>(random), setting);
  return room_server_with(NumbersInOrder(), setting);
}

}  // namespace

const ServerForm room_server_form{
    .coverage =
        [] {
          const Features always{fifo_discipline,     lifo_discipline,     random_discipline,
                                smallest_discipline, priority_discipline, service_by_class,
                                several_servers,     bernoulli_line,      markov_line};
          const Features policies{threshold_policy, server_vacations, setup_times};
          return Coverage(
              "The server with a waiting room",
              {always + Features{finite_capacity, impatient_packets}, always + policies + Features{finite_capacity},
               always + policies + Features{impatient_packets, reservation_discipline}});
        }(),
    .fits = fits_room_server,
    .make = make_room_server,
    .picks_from_room = true,
};

}  // namespace slotq::sim
