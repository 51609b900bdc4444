#include <optional>
#include <span>
#include "sim/station/random_inputs.hpp"
#include "sim/tuned/servers/block_server.hpp"
#include "sim/tuned/servers/keyed_numbers.hpp"
#include "sim/tuned/servers/number_list.hpp"
#include "sim/tuned/servers/service_times.hpp"

namespace slotq::sim {
namespace {

template <class Use>
void with_constant(bool value, const Use& use) {
  value ? use(std::true_type()) : use(std::false_type());
}

// Under fifo the packets are taken in the order of the list. Only its first can be in service already.
class NumbersInOrder {
 public:
  void start(std::size_t /*n*/) { next_ = 0; }
  void pass_over_first() { next_ = 1; }
  static void insert(const Int* /*numbers*/, std::size_t /*n*/) {}
  Int take() { return next_++; }

 private:
  Int next_ = 0;
};

// One server that is always on and takes its next packet from a waiting room, with no capacity and no preemption. The
// room holds positions in the block's list of packets. It is filled anew in each block, in the order of arrival.
//
// Each step takes one packet. Step k needs k + 1 packets to have arrived, which gives its slot without a look at the
// room. A packet whose patience has run out stays in the room, and then gets a turn of no length.
template <class Room>
class RoomServer final : public BlockServer {
 public:
  RoomServer(Room room, const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        room_(std::move(room)),
        has_patience_(setting.queue.patience.any()),
        sizes_on_arrival_(setting.queue.service.by_class() || needs_sizes(setting.queue.discipline)),
        timers_(setting.laws, setting.key, kernels_),
        served_(setting.attributes, kernels_),
        abandoned_(setting.attributes, kernels_) {
    for (const Sampler& law : setting.laws.service)
      service_.emplace_back(law, setting.key.stream(Purpose::service, service_.size()), kernels_);
  }

  void serve(BlockState& block) override {
    present_ = block.carried + block.arrived;
    if (sizes_on_arrival_) draw_sizes(block);
    if (has_patience_) draw_deadlines(block);
    fill_room(block);
    std::fill_n(fate_.reserve(present_), present_, stays);
    exit_.reserve(present_);
    departures_.reserve(present_);
    with_constant(has_patience_, [&](auto has_patience) {
      with_constant(sizes_on_arrival_, [&](auto sizes_on_arrival) {
        with_constant(line_.is_plain(), [&](auto is_plain) { run<has_patience, sizes_on_arrival, is_plain>(block); });
      });
    });
    if (has_patience_) list_abandoned(block);
    block.departure = departures_.data();
  }

  void list_served(BlockState& block) override { block.served.push_back(list(block, departs, served_, served_slots_)); }

  void end_block(BlockState& block) override {
    const auto keep = [&](Block& values) {
      return kernels_.pick(values.data(), fate_.data(), stays, present_, values.data());
    };
    if (sizes_on_arrival_) keep(sizes_);
    if (has_patience_)
      kernels_.shifted(deadlines_.data(), -static_cast<Int>(block.slots), deadlines_.data(), keep(deadlines_));
    if constexpr (is_keyed) room_.keep(exit_.data(), list_staying(exit_));
    if (held_) held_ = kernels_.pick(fate_.data(), fate_.data(), stays, *held_, exit_.data());
    block.carried = checked_block_items(
        static_cast<std::int64_t>(block.packets.pick(block.packets, 0, present_, fate_.data(), stays, 0)));
    block.packets.move_on(0, block.carried, block.slots);
    if (block.carried > 0) check_distance(-block.packets[Attribute::arrival][0]);
    held_until_ -= held_ ? line_.span() : 0;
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
  // No packet waits so long without a BlockOverflow.
  static constexpr std::int64_t endless_patience = 2 * longest_distance;

  static bool needs_sizes(const Discipline& discipline) {
    const auto* smallest = std::get_if<Smallest>(&discipline);
    return smallest != nullptr && smallest->uses_service;
  }

  // Each class reads its own stream, in the order of arrival.
  void draw_sizes(const BlockState& block) {
    const std::size_t n = block.arrived;
    Int* size = sizes_.reserve(present_) + block.carried;
    const Int* classes = service_.size() > 1 ? block.of_new(Attribute::packet_class) : nullptr;
    for (std::size_t own = 0; own < service_.size(); ++own) {
      Int* position = exit_.reserve(n);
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
    if constexpr (is_keyed) room_.add_keys(block, sizes_on_arrival_ ? sizes_.data() + block.carried : nullptr);
    room_.start(present_);
    const Int* numbers = counting_.up_to(present_) - 1;
    if constexpr (std::is_same_v<Room, NumbersInOrder>)
      if (held_) room_.pass_over_first();
    const std::size_t before_held = held_.value_or(block.carried);
    room_.insert(numbers, before_held);
    if (held_) room_.insert(numbers + before_held + 1, block.carried - before_held - 1);
  }

  // The conditions are constants, since a choice at run time would make each step wait for the packet that it takes.
  template <bool HasPatience, bool SizesOnArrival, bool IsPlain>
  [[gnu::noinline]] void run(BlockState& block) {
    Room room = std::move(room_);  // a local copy stays in registers
    Int* arrival = block.packets[Attribute::arrival];
    Int* taken = block.packets[Attribute::taken];
    const Int* through = block.arrivals.through();
    const Int* numbers = counting_.up_to(present_) - 1;
    const Int* sizes = SizesOnArrival ? sizes_.data() : service_.front().peek(present_);
    const Int* deadline = deadlines_.data();
    Int* fate = fate_.data();
    Int* exit = exit_.data();
    Int* departure = departures_.data();
    const auto slots = static_cast<Int>(block.slots);
    const auto carried = static_cast<Int>(block.carried);
    const Int last_tick = line_.last_tick();
    const auto slot_of = [&](Int tick) { return IsPlain ? tick : tick > last_tick ? slots : line_.slot_of(tick); };

    arrival[present_] = slots;
    auto number = static_cast<Int>(held_.value_or(0));
    Int end = held_until_;
    Int free_slot = held_ ? slot_of(end) : 0;
    const std::size_t earlier = held_ ? 1 : 0;
    std::size_t turns = earlier;
    if (held_) {
      fate[number] = departs;
      exit[number] = departure[0] = free_slot;
    }
    std::int64_t work = 0;
    Int inserted = carried;
    for (const Int* needed = arrival + earlier;; ++needed) {
      const Int slot = std::max(free_slot, *needed);
      if (slot >= slots) break;
      const Int come = carried + through[slot];
      room.insert(numbers + inserted, come - inserted);
      inserted = come;
      number = room.take();
      const Int is_served = HasPatience ? (slot - deadline[number] - 1) >> 31U : -1;  // a mask
      const Int size = sizes[SizesOnArrival ? number : turns - earlier] & is_served;
      work += size;
      end = (IsPlain ? slot : line_.tick_through(slot)) + size;
      free_slot = IsPlain ? end : std::max(slot, slot_of(end));
      fate[number] = abandons + (is_served & (departs - abandons));
      exit[number] = HasPatience ? deadline[number] + (is_served & (free_slot - deadline[number])) : free_slot;
      if (taken != nullptr) taken[number] = slot;
      departure[turns] = free_slot;
      turns += is_served & 1;
    }

    room_ = std::move(room);
    if (!SizesOnArrival) service_.front().use(turns - earlier);
    held_ = free_slot >= slots ? std::optional<std::size_t>(number) : std::nullopt;
    held_until_ = end;
    if (held_) fate[number] = stays;
    block.departed = turns - (held_ ? 1 : 0);
    block.work = work;
  }

  std::size_t list_staying(Block& positions) {
    return kernels_.pick(counting_.up_to(present_) - 1, fate_.data(), stays, present_, positions.reserve(present_));
  }

  // Adds those whose patience ran out before the server came to them.
  void list_abandoned(BlockState& block) {
    const std::size_t count = list_staying(abandoned_slots_);
    for (const Int number : std::span(abandoned_slots_.data(), count)) {
      if (deadlines_[number] >= static_cast<Int>(block.slots) || held_ == static_cast<std::size_t>(number)) continue;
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
  bool sizes_on_arrival_;  // otherwise a service time is drawn when its service starts
  std::vector<ServiceTimes> service_;
  TimerDraws timers_;
  std::optional<std::size_t> held_;  // the packet in service
  Int held_until_ = 0;               // the tick of its end
  Counting counting_;

  // By position in the block's list.
  std::size_t present_ = 0;
  Block sizes_;
  Block deadlines_;
  Block fate_;
  Block exit_;  // its slot

  Block departures_;
  PacketList served_;
  Block served_slots_;
  PacketList abandoned_;
  Block abandoned_slots_;
};

template <class Room>
std::unique_ptr<BlockServer> room_server_with(Room room, const ServerSetting& setting) {
  return std::make_unique<RoomServer<Room>>(std::move(room), setting);
}

std::unique_ptr<BlockServer> make_room_server(const ServerSetting& setting) {
  const Discipline& discipline = setting.queue.discipline;
  const Pcg random = setting.key.stream(Purpose::order, 1);
  if (const auto* smallest = std::get_if<Smallest>(&discipline))
    return room_server_with(KeyedNumbers(*smallest, class_count(setting.queue.arrivals)), setting);
  if (std::holds_alternative<Lifo>(discipline)) return room_server_with(NumberList<Lifo>(random), setting);
  if (std::holds_alternative<RandomOrder>(discipline))
    return room_server_with(NumberList<RandomOrder>(random), setting);
  return room_server_with(NumbersInOrder(), setting);
}

}  // namespace

const ServerForm room_server_form{
    .coverage = {"The server with a waiting room",
                 {{fifo_discipline, lifo_discipline, random_discipline, smallest_discipline, service_by_class,
                   bernoulli_line, markov_line, impatient_packets}}},
    .fits = [](const SlottedQueue& /*queue*/) { return true; },
    .make = make_room_server,
    .picks_from_room = true,
};

}  // namespace slotq::sim
