#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <vector>

#include "model/slotted.hpp"
#include "sim/parts/admission.hpp"
#include "sim/parts/disciplines.hpp"
#include "sim/parts/policy.hpp"
#include "sim/station/events.hpp"
#include "sim/station/packet_details.hpp"
#include "sim/station/server.hpp"

namespace slotq::sim {

// The readable engine: the state of one station, and the six steps of docs/slot.md. It can be copied.
//
// It reports to an Observer with the members of StationEvents. Everything random comes from `Inputs`, which has
//   bool accessible();                           void move_line();
//   void arrivals(slot, SessionBook&, groups);   int64 service_time(PacketClass);
//   int64 pick(n);  // uniform on 0 .. n - 1
class Station {
 public:
  static constexpr std::int64_t most_present = std::int64_t{1} << 27;

  // With `sizes_on_admission` a packet's service time is drawn when it is admitted, and not when its service starts.
  Station(const StationParts& parts, std::size_t classes, bool sizes_on_admission = false)
      : gate_(parts.admission),
        room_(parts.discipline, classes),
        policy_(parts.policy),
        keeps_details_(sizes_on_admission) {}
  explicit Station(const SlottedQueue& queue) : Station(queue, class_count(queue.arrivals)) {}

  template <class Inputs, class Observer>
  void run_slot(Inputs& inputs, Observer& observer) {
    const SlotStart start{slot_, content_, waiting(), policy_.phase()};
    observer.on_slot(start);  // step 1

    if (inputs.accessible() && server_.held() > 0) {  // step 2
      observer.on_service(1);
      if (server_.serve()) depart(server_.packet(), observer);  // step 3
    }

    admit_arrivals(start, inputs, observer);  // step 4

    if (const std::optional<Cycle> cycle = policy_.update(slot_, content_)) observer.on_cycle(*cycle);  // step 5
    if (policy_.phase() == Phase::serving && server_.held() == 0) take_next(inputs, observer);

    inputs.move_line();  // step 6
    ++slot_;
  }

  // Starts with this many packets of the lowest class present, and the server on if there are any.
  template <class Inputs>
  void start_with(std::int64_t packets, Inputs& inputs) {
    if (packets == 0) return;
    StationEvents unobserved;
    for (std::int64_t i = 0; i < packets; ++i) insert({.arrival = -1}, inputs, unobserved);
    policy_.start_serving();
    take_next(inputs, unobserved);
  }

  // Only while the station is empty.
  template <class Observer>
  void skip_idle_slots(std::int64_t count, Observer& observer) {
    if (count > 0) observer.on_idle_slots(slot_, count);
    slot_ += count;
  }

  // Nothing more will arrive, so the server must not wait for more.
  void end_arrivals() { policy_.waive_threshold(); }

  [[nodiscard]] std::int64_t slot() const { return slot_; }
  [[nodiscard]] std::int64_t content() const { return content_; }
  [[nodiscard]] std::int64_t waiting() const { return content_ - server_.held(); }
  [[nodiscard]] Phase phase() const { return policy_.phase(); }
  [[nodiscard]] const Server& server() const { return server_; }

  // The sum, over the packets present, of how much longer than `age` they have been there.
  [[nodiscard]] double time_waited_beyond(double age) const {
    const auto excess = [&](const Packet& packet) {
      return std::max(0.0, static_cast<double>(slot_ - packet.arrival) - age);
    };
    double sum = server_.held() > 0 ? excess(server_.packet()) : 0;
    WaitingRoom copy = room_;
    for (std::int64_t left = waiting(); left > 0; --left) sum += excess(copy.take());
    return sum;
  }

 private:
  template <class Observer>
  void depart(const Packet& packet, Observer& observer) {
    --content_;
    observer.on_departure(packet, slot_ - packet.arrival);
    observer.on_exit(Cause::served, packet.packet_class, 1);
    if (packet.details != no_details) details_.release(packet.details);
    if (packet.session == no_session) return;
    if (const auto finished = sessions_.depart(packet.session, slot_)) observer.on_session(*finished);
  }

  template <class Inputs, class Observer>
  void admit_arrivals(const SlotStart& start, Inputs& inputs, Observer& observer) {
    groups_.clear();
    inputs.arrivals(slot_, sessions_, groups_);
    observer.on_offer(groups_, content_);
    if (groups_.empty()) return;

    const std::int64_t most = gate_.most_present(start.content - content_);
    for (std::span<PacketGroup> left = groups_; !left.empty();) {
      const std::span<PacketGroup> next = room_.inserts_by_class() ? highest_class_first(left) : left;
      insert_in_random_order(next, most, start.phase, inputs, observer);
      left = left.subspan(next.size());
    }

    for (const PacketGroup& group : groups_) {
      if (group.count > 0) observer.on_exit(Cause::lost, group.packet_class, group.count);
      if (!group.ends_session) continue;
      if (const auto finished = sessions_.stop_sending(group.session)) observer.on_session(*finished);
    }
  }

  // Moves the groups of the highest class to the front, and gives those.
  static std::span<PacketGroup> highest_class_first(std::span<PacketGroup> groups) {
    PacketClass highest = 0;
    for (const PacketGroup& group : groups) highest = std::max(highest, group.packet_class);
    const auto is_highest = [&](const PacketGroup& group) { return group.packet_class == highest; };
    return {groups.begin(), std::partition(groups.begin(), groups.end(), is_highest)};
  }

  // Draws packets without replacement until none is left or the content is `most`. The groups keep the rest.
  template <class Inputs, class Observer>
  void insert_in_random_order(std::span<PacketGroup> groups, std::int64_t most, Phase phase, Inputs& inputs,
                              Observer& observer) {
    std::int64_t left = 0;
    for (const PacketGroup& group : groups) left += group.count;
    for (; left > 0 && content_ < most; --left) {
      std::int64_t pick = groups.size() > 1 && left > 1 ? inputs.pick(left) : 0;
      auto group = groups.begin();
      for (; pick >= group->count; ++group) pick -= group->count;
      --group->count;
      insert({.arrival = slot_,
              .session = group->session,
              .packet_class = static_cast<std::uint8_t>(group->packet_class),
              .phase = phase},
             inputs, observer);
    }
  }

  template <class Inputs, class Observer>
  void insert(Packet packet, Inputs& inputs, Observer& observer) {
    if (++content_ > most_present)
      throw std::length_error("more than 2^27 packets are present at once, which is the limit. Set a \"capacity\".");
    if (packet.session != no_session) sessions_.admit(packet.session);
    if (keeps_details_) packet.details = details_.add({.size = draw_size(packet, inputs, observer)});
    observer.on_admission(packet);
    room_.insert(packet);
  }

  template <class Inputs, class Observer>
  void take_next(Inputs& inputs, Observer& observer) {
    const Packet packet = room_.take();
    observer.on_service_start(packet, slot_ - packet.arrival);
    server_.start(packet, keeps_details_ ? details_[packet.details].size : draw_size(packet, inputs, observer));
  }

  template <class Inputs, class Observer>
  static std::int64_t draw_size(const Packet& packet, Inputs& inputs, Observer& observer) {
    const std::int64_t size = inputs.service_time(packet.packet_class);
    observer.on_work(size);
    return size;
  }

  AdmissionGate gate_;
  WaitingRoom room_;
  Server server_;
  PolicySwitch policy_;
  SessionBook sessions_;
  bool keeps_details_;
  DetailsTable details_;
  std::int64_t content_ = 0;
  std::int64_t slot_ = 0;
  std::vector<PacketGroup> groups_;  // of the current slot
};

}  // namespace slotq::sim
