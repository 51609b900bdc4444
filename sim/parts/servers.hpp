#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/parts/servers.hpp"
#include "sim/station/indexed_heap.hpp"
#include "sim/station/packet.hpp"
#include "sim/station/table.hpp"

namespace slotq::sim {

// Both kinds of servers work through a `Desk`, their view of the station, which has
//   int64 waiting();                      Packet take(bool in_step_2);
//   int64 service_time(packet);           void worked(units);
//   void depart(packet);                  int64 number_of(packet);  // in the order of insertion
//   bool is_outranked(packet);            void preempt(packet, units_left);

// One server that holds one packet at a time. Only it can work on a line that does several units a slot.
class Server {
 public:
  [[nodiscard]] std::int64_t remaining() const { return remaining_; }  // units of service; 0 if it is free
  [[nodiscard]] const Packet& packet() const { return packet_; }       // the last that it took

  // Steps 2 and 3.
  template <class Desk>
  void serve(std::int64_t units, Desk& desk) {
    while (units > 0 && remaining_ > 0) {
      const std::int64_t done = std::min(units, remaining_);
      desk.worked(done);
      units -= done;
      remaining_ -= done;
      if (remaining_ > 0) return;
      desk.depart(packet_);
      if (units > 0 && desk.waiting() > 0) start(desk.take(true), desk);
    }
  }

  // Step 5.
  template <class Desk>
  void fill(Desk& desk) {
    if (remaining_ == 0 && desk.waiting() > 0) start(desk.take(false), desk);
  }

  template <class Desk>
  void preempt(Desk& desk) {
    if (remaining_ == 0 || !desk.is_outranked(packet_)) return;
    desk.preempt(packet_, remaining_);
    start(desk.take(false), desk);
  }

  template <class Visit>
  void for_each_packet(const Visit& visit) const {
    if (remaining_ > 0) visit(packet_);
  }

 private:
  template <class Desk>
  void start(const Packet& packet, Desk& desk) {
    packet_ = packet;
    remaining_ = desk.service_time(packet);
  }

  Packet packet_;
  std::int64_t remaining_ = 0;
};

// Any number of servers, each of which holds a batch of packets. They all work in the same slots, so a service ends at
// a known tick of the clock of accessible slots, and a slot costs nothing for the servers that just go on.
class ServerGroup {
 public:
  ServerGroup(const Servers& servers, bool is_preemptive) : servers_(servers), is_preemptive_(is_preemptive) {}

  // Nothing more will arrive, so a batch that is too small must not wait for ever.
  void waive_batch_size() { servers_.batch_min = 1; }

  template <class Desk>
  void serve(std::int64_t units, Desk& desk) {
    if (units == 0 || busy_ == 0) return;
    desk.worked(busy_);
    ++ticks_;
    while (!ends_.empty() && ends_.top_key() == ticks_) {
      const std::int32_t server = ends_.top();
      for (const Packet& packet : batches_[server]) desk.depart(packet);
      release(server);
    }
  }

  template <class Desk>
  void fill(Desk& desk) {
    while (busy_ < servers_.count && desk.waiting() >= servers_.batch_min) start(desk);
  }

  template <class Desk>
  void preempt(Desk& desk) {
    while (!by_rank_.empty() && desk.is_outranked(batches_[by_rank_.top()].front())) {
      const std::int32_t server = by_rank_.top();
      desk.preempt(batches_[server].front(), ends_.key_of(server) - ticks_);
      release(server);
      start(desk);
    }
  }

  template <class Visit>
  void for_each_packet(const Visit& visit) const {
    ends_.for_each(
        [&](std::int32_t server) { std::for_each(batches_[server].begin(), batches_[server].end(), visit); });
  }

 private:
  template <class Desk>
  void start(Desk& desk) {
    const std::int32_t server = batches_.reuse();
    std::vector<Packet>& batch = batches_[server];
    batch.clear();
    while (std::ssize(batch) < servers_.batch_max && desk.waiting() > 0) batch.push_back(desk.take(false));
    ends_.push(server, ticks_ + desk.service_time(batch.front()));
    if (is_preemptive_) by_rank_.push(server, {batch.front().packet_class, -desk.number_of(batch.front())});
    ++busy_;
  }

  void release(std::int32_t server) {
    ends_.erase(server);
    if (is_preemptive_) by_rank_.erase(server);
    batches_.release(server);
    --busy_;
  }

  Servers servers_;
  bool is_preemptive_;
  std::int64_t busy_ = 0;
  std::int64_t ticks_ = 0;
  Table<std::vector<Packet>> batches_;  // of the busy servers
  IndexedHeap<std::int64_t> ends_;
  IndexedHeap<std::pair<PacketClass, std::int64_t>> by_rank_;  // the lowest class first, and in it the last inserted
};

}  // namespace slotq::sim
