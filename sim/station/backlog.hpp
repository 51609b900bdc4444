#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "model/slotted.hpp"
#include "sim/parts/disciplines.hpp"
#include "sim/parts/patience.hpp"
#include "sim/parts/policy.hpp"
#include "sim/station/packet_details.hpp"

namespace slotq::sim {

// The packets that wait at a station, in its discipline's room, with their details and their deadlines.
class Backlog {
 public:
  Backlog(const SlottedQueue& queue, bool sizes_on_admission)
      : room_(queue.discipline, class_count(queue.arrivals)),
        sizes_on_admission_(sizes_on_admission || room_.needs_sizes() || queue.has_measured_sizes()),
        has_patience_(queue.patience.any()),
        keeps_details_(sizes_on_admission_ || has_patience_ || queue.preemption() != Preemption::none ||
                       queue.forwarded() != nullptr) {}

  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] bool inserts_by_class() const { return room_.inserts_by_class(); }
  [[nodiscard]] bool has_patience() const { return has_patience_; }
  [[nodiscard]] const PacketDetails& details_of(const Packet& packet) const { return details_[packet.details]; }

  template <class Inputs, class Observer>
  void insert(Packet packet, const PacketGroup& group, Inputs& inputs, Observer& observer) {
    ++size_;
    if (!keeps_details_) return room_.insert(packet, 0);
    packet.details = details_.reuse();
    const std::int64_t size = sizes_on_admission_ ? whole_size(packet, group.size, inputs, observer) : 0;
    const std::int64_t patience = has_patience_ ? inputs.patience(packet.packet_class) : never;
    details_[packet.details] = {.packet = packet,
                                .number = inserted_++,
                                .origin = group.origin,
                                .size = size,
                                .own_size = group.size,
                                .has_deadline = patience != never};
    if (patience != never) deadlines_.set(packet.details, packet.arrival + patience);
    room_.insert(packet, size);
  }

  // The next packet to be served, which a server first holds in step 2 of the slot `held_from`.
  template <class Inputs, class Observer>
  Packet take(std::int64_t held_from, Inputs& inputs, Observer& observer) {
    --size_;
    const Packet packet = next_present(inputs);
    if (keeps_details_) {
      PacketDetails& details = details_[packet.details];
      if (std::exchange(details.has_deadline, false)) deadlines_.cancel(packet.details);
      if (std::exchange(details.was_served, true)) return packet;
    }
    observer.on_service_start(packet, held_from - 1 - packet.arrival);
    return packet;
  }

  template <class Inputs, class Observer>
  std::int64_t service_time(const Packet& packet, Inputs& inputs, Observer& observer) {
    const std::int64_t known = keeps_details_ ? details_[packet.details].size : 0;
    return known > 0 ? known : whole_size(packet, 0, inputs, observer);
  }

  // Under priority: whether a packet of a higher class waits.
  template <class Inputs>
  bool outranks(const Packet& packet, Inputs& inputs) {
    if (size_ == 0) return false;
    const Packet first = next_present(inputs);
    room_.put_back(first);
    return first.packet_class > packet.packet_class;
  }

  // A preempted packet, which now needs this much service.
  void put_back(const Packet& packet, std::int64_t size) {
    details_[packet.details].size = size;
    room_.put_back(packet);
    ++size_;
  }

  // A packet that a server took has left the station.
  void forget(const Packet& packet) {
    if (keeps_details_) details_.release(packet.details);
  }

  // Takes out one packet whose patience ends with this slot, if there is one.
  std::optional<PacketDetails> next_to_abandon(std::int64_t slot) {
    const std::optional<std::int32_t> due = deadlines_.next_due(slot);
    if (!due) {
      if (deadlines_.room_needs_sweeping(size_))
        room_.erase_if([&](const Packet& packet) { return clear_if_gone(packet); });
      return std::nullopt;
    }
    --size_;
    details_[*due].has_abandoned = true;
    return details_[*due];
  }

  template <class Visit>
  void for_each_packet(const Visit& visit) {
    room_.erase_if([&](const Packet& packet) {
      if (clear_if_gone(packet)) return true;
      visit(packet);
      return false;
    });
  }

  // For a service that starts from its beginning: the packet's own size if it has one, and otherwise a fresh draw.
  template <class Inputs, class Observer>
  static std::int64_t whole_size(const Packet& packet, std::int64_t own_size, Inputs& inputs, Observer& observer) {
    const std::int64_t size = own_size > 0 ? own_size : inputs.service_time(packet.packet_class);
    observer.on_work(size);
    return size;
  }

 private:
  template <class Inputs>
  Packet next_present(Inputs& inputs) {
    for (;;)
      if (const Packet packet = room_.take(inputs); !clear_if_gone(packet)) return packet;
  }

  // For a packet that is leaving the room: whether it abandoned earlier.
  bool clear_if_gone(const Packet& packet) {
    if (!has_patience_ || !details_[packet.details].has_abandoned) return false;
    details_.release(packet.details);
    deadlines_.cleared_from_room();
    return true;
  }

  WaitingRoom room_;
  bool sizes_on_admission_;
  bool has_patience_;
  bool keeps_details_;
  DetailsTable details_;
  Deadlines deadlines_;
  std::int64_t size_ = 0;
  std::int64_t inserted_ = 0;
};

}  // namespace slotq::sim
