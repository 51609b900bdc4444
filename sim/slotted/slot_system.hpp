#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "model/model.hpp"
#include "sim/slotted/server_switch.hpp"
#include "sim/slotted/session_book.hpp"
#include "sim/slotted/waiting_room.hpp"

namespace slotq::sim {

// An observer that sees nothing. Derive from it, and hide what is of interest.
struct SlotObserver {
  void on_slot(std::int64_t /*content*/, Phase /*phase*/) {}
  void on_service() {}
  void on_departure(const Packet& /*packet*/, std::int64_t /*delay*/) {}
  void on_arrivals(std::int64_t /*offered*/, std::int64_t /*lost*/) {}
  void on_cycle(const Cycle& /*cycle*/) {}
  void on_session(const FinishedSession& /*session*/) {}
};

// The readable engine: the state of a slotted queue, and the six steps of docs/slot.md. It can be copied.
//
// Everything random comes from `Inputs`, which has
//   bool accessible();                            void move_line();
//   void arrivals(slot, SessionBook&, batches);   int64 service_time(PacketClass);
//   int64 pick(n);  // uniform on 0 .. n - 1
class SlotSystem {
 public:
  static constexpr std::int64_t most_present = std::int64_t{1} << 27;

  explicit SlotSystem(const Model& model)
      : capacity_(model.capacity.value_or(ServerSwitch::never)),
        policy_(model.slotted()->policy),
        room_(std::visit([](const auto& discipline) { return room_for(discipline); }, model.slotted()->discipline)),
        switch_(policy_) {}

  // Starts with this many low packets present, and the server on if there are any.
  template <class Inputs>
  void start_with(std::int64_t packets, Inputs& inputs) {
    if (packets == 0) return;
    for (std::int64_t i = 0; i < packets; ++i) insert({.arrival = -1});
    switch_ = ServerSwitch(policy_, Phase::serving);
    take_next(inputs);
  }

  // Only while the system is empty.
  void skip_empty_slots(std::int64_t slots) { slot_ += slots; }
  void waive_threshold() { switch_.waive_threshold(); }

  [[nodiscard]] std::int64_t slot() const { return slot_; }
  [[nodiscard]] std::int64_t content() const { return content_; }
  [[nodiscard]] Phase phase() const { return switch_.phase(); }
  [[nodiscard]] std::int64_t remaining_service() const { return remaining_; }
  [[nodiscard]] const Packet& in_service() const { return in_service_; }  // if any service remains

  // The sum, over the packets present, of how much longer than `age` they have been there.
  [[nodiscard]] double time_waited_beyond(double age) const {
    const auto excess = [&](const Packet& packet) {
      return std::max(0.0, static_cast<double>(slot_ - packet.arrival) - age);
    };
    double sum = remaining_ > 0 ? excess(in_service_) : 0;
    WaitingRoom copy = room_;
    for (std::int64_t left = content_ - (remaining_ > 0 ? 1 : 0); left > 0; --left)
      sum += excess(std::visit([](auto& room) { return room.take(); }, copy));
    return sum;
  }

  template <class Inputs, class Observer>
  void run_slot(Inputs& inputs, Observer& observer) {
    const Phase phase = switch_.phase();
    observer.on_slot(content_, phase);  // step 1

    if (inputs.accessible() && remaining_ > 0) {  // step 2
      observer.on_service();
      if (--remaining_ == 0) depart(observer);  // step 3
    }

    batches_.clear();  // step 4
    inputs.arrivals(slot_, sessions_, batches_);
    if (!batches_.empty()) insert_arrivals(phase, inputs, observer);

    if (const std::optional<Cycle> cycle = switch_.update(slot_, content_)) observer.on_cycle(*cycle);  // step 5
    if (switch_.phase() == Phase::serving && remaining_ == 0) take_next(inputs);

    inputs.move_line();  // step 6
    ++slot_;
  }

 private:
  template <class Observer>
  void depart(Observer& observer) {
    --content_;
    observer.on_departure(in_service_, slot_ - in_service_.arrival);
    if (in_service_.session == no_session) return;
    if (const auto finished = sessions_.depart(in_service_.session, slot_)) observer.on_session(*finished);
  }

  template <class Inputs>
  void take_next(Inputs& inputs) {
    in_service_ = std::visit([](auto& room) { return room.take(); }, room_);
    remaining_ = inputs.service_time(in_service_.packet_class);
  }

  void insert(const Packet& packet) {
    if (++content_ > most_present)
      throw std::length_error("more than 2^27 packets are present at once, which is the limit. Set a \"capacity\".");
    if (packet.session != no_session) sessions_.admit(packet.session);
    std::visit([&](auto& room) { room.insert(packet); }, room_);
  }

  template <class Inputs, class Observer>
  void insert_arrivals(Phase phase, Inputs& inputs, Observer& observer) {
    const std::int64_t before = content_;
    std::int64_t offered = 0;
    if (std::visit([](const auto& room) { return room.high_goes_in_first; }, room_)) {
      const auto low = std::partition(batches_.begin(), batches_.end(),
                                      [](const Batch& batch) { return batch.packet_class == PacketClass::high; });
      offered = insert_in_random_order({batches_.begin(), low}, phase, inputs);
      offered += insert_in_random_order({low, batches_.end()}, phase, inputs);
    } else {
      offered = insert_in_random_order(batches_, phase, inputs);
    }
    observer.on_arrivals(offered, offered - (content_ - before));
    for (const Batch& batch : batches_) {
      if (!batch.ends_session) continue;
      if (const auto finished = sessions_.stop_sending(batch.session)) observer.on_session(*finished);
    }
  }

  // Draws packets without replacement until none is left or the system is full. Returns how many were offered.
  template <class Inputs>
  std::int64_t insert_in_random_order(std::span<Batch> batches, Phase phase, Inputs& inputs) {
    std::int64_t offered = 0;
    for (const Batch& batch : batches) offered += batch.count;
    for (std::int64_t left = offered; left > 0 && content_ < capacity_; --left) {
      std::int64_t pick = batches.size() > 1 && left > 1 ? inputs.pick(left) : 0;
      auto batch = batches.begin();
      for (; pick >= batch->count; ++batch) pick -= batch->count;
      --batch->count;
      insert({.arrival = slot_, .session = batch->session, .packet_class = batch->packet_class, .phase = phase});
    }
    return offered;
  }

  std::int64_t capacity_;
  std::optional<Policy> policy_;
  WaitingRoom room_;
  ServerSwitch switch_;
  SessionBook sessions_;
  Packet in_service_;
  std::int64_t remaining_ = 0;  // slots of service; 0 if the server holds no packet
  std::int64_t content_ = 0;
  std::int64_t slot_ = 0;
  std::vector<Batch> batches_;
};

}  // namespace slotq::sim
