#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "model/slotted.hpp"
#include "sim/parts/admission.hpp"
#include "sim/parts/policy.hpp"
#include "sim/parts/servers.hpp"
#include "sim/station/backlog.hpp"
#include "sim/station/events.hpp"
#include "sim/station/group_draw.hpp"

namespace slotq::sim {

struct StationOptions {
  bool sizes_on_admission = false;  // a service time is drawn when its packet is admitted, not when its service starts
  bool keeps_output = false;        // it is part of a row
  Cause exit_when_served = Cause::served;
};

// The readable engine: the state of one station, and the six steps of docs/reference/slot.md. It can be copied.
//
// It reports to an Observer with the members of StationEvents. Everything random comes from `Inputs`, which has
//   int64 line_units();                          void move_line();
//   void arrivals(slot, SessionBook&, groups);   int64 service_time(PacketClass);
//   int64 pick(n);  // uniform on 0 .. n - 1     int64 patience(PacketClass);  // or `never`
//   int64 vacation();                            int64 setup();
//
// `Group` stands for several servers, or one that serves batches, and has the members of ServerGroup.
template <class Group>
class BasicStation {
 public:
  static constexpr std::int64_t most_present = std::int64_t{1} << 27;

  explicit BasicStation(const SlottedQueue& queue, const StationOptions& options = {})
      : options_(options),
        gate_(queue.admission),
        backlog_(queue, options.sizes_on_admission),
        policy_(queue.policy),
        preemption_(queue.preemption()),
        is_first_(queue.forwarded() == nullptr) {
    if (queue.servers.places() > 1) group_.emplace(queue.servers, preemption_ != Preemption::none);
  }

  template <class Inputs, class Observer>
  void run_slot(Inputs& inputs, Observer& observer) {
    Desk<Inputs, Observer> desk{*this, inputs, observer};

    const SlotStart start{slot_, content_, backlog_.size(), phase()};  // step 1
    observer.on_slot(start);
    policy_.count_slots(start.phase, 1);

    const std::int64_t units = inputs.line_units();  // steps 2 and 3
    with_servers([&](auto& servers) { servers.serve(units, desk); });

    admit_arrivals(start, inputs, observer);  // step 4

    if (const std::optional<Cycle> cycle = policy_.update(slot_, content_, inputs))
      observer.on_cycle(*cycle);  // step 5
    if (policy_.is_on()) with_servers([&](auto& servers) { servers.fill(desk); });
    // Only an arrival can outrank a packet in service.
    if (preemption_ != Preemption::none && !groups_.empty())
      with_servers([&](auto& servers) { servers.preempt(desk); });
    if (backlog_.has_patience()) let_abandon(observer);

    inputs.move_line();  // step 6
    ++slot_;
  }

  // Starts with this many packets of the lowest class, which came in slot -1, and the servers on if there are any.
  template <class Inputs>
  void start_with(std::int64_t packets, Inputs& inputs) {
    if (packets == 0) return;
    StationEvents unobserved;
    Desk<Inputs, StationEvents> desk{*this, inputs, unobserved};
    slot_ = -1;
    for (std::int64_t i = 0; i < packets; ++i) admit({}, Phase::empty, inputs, unobserved);
    policy_.start_serving();
    with_servers([&](auto& servers) { servers.fill(desk); });
    if (backlog_.has_patience()) let_abandon(unobserved);
    slot_ = 0;
  }

  // Whether slots in which nothing arrives would change nothing, and may be skipped.
  [[nodiscard]] bool is_idle() const { return content_ == 0 && policy_.is_at_rest(); }

  template <class Observer>
  void skip_idle_slots(std::int64_t count, Observer& observer) {
    if (count > 0) observer.on_idle_slots(slot_, count);
    policy_.count_slots(Phase::empty, count);
    slot_ += count;
  }

  // Nothing more will arrive after the coming slot, so the servers must not wait for more.
  void end_arrivals() {
    policy_.waive_threshold();
    if (group_) group_->waive_batch_size();
  }

  [[nodiscard]] std::int64_t slot() const { return slot_; }
  [[nodiscard]] std::int64_t content() const { return content_; }
  [[nodiscard]] std::int64_t waiting() const { return backlog_.size(); }
  [[nodiscard]] Phase phase() const { return policy_.phase(content_); }
  [[nodiscard]] const Server& server() const { return server_; }              // if there is just one, without batches
  [[nodiscard]] const std::optional<Group>& group() const { return group_; }  // otherwise

  // What it has served since the caller last cleared this, if the options ask for it.
  std::vector<Forwarded>& output() { return output_; }

  // The sum, over the packets present, of how much longer than `age` they have been there.
  double time_waited_beyond(double age) {
    double sum = 0;
    const auto add = [&](const Packet& packet) {
      sum += std::max(0.0, static_cast<double>(slot_ - packet.arrival) - age);
    };
    with_servers([&](const auto& servers) { servers.for_each_packet(add); });
    backlog_.for_each_packet(add);
    return sum;
  }

 private:
  // What the servers can ask of the station; see sim/parts/servers.hpp.
  template <class Inputs, class Observer>
  struct Desk {
    [[nodiscard]] std::int64_t waiting() const { return station.backlog_.size(); }
    Packet take(bool in_step_2) { return station.backlog_.take(station.slot_ + (in_step_2 ? 0 : 1), inputs, observer); }
    std::int64_t service_time(const Packet& packet) { return station.backlog_.service_time(packet, inputs, observer); }
    void worked(std::int64_t units) { observer.on_service(units); }
    void depart(const Packet& packet) { station.depart(packet, observer); }
    [[nodiscard]] std::int64_t number_of(const Packet& packet) const {
      return station.backlog_.details_of(packet).number;
    }
    bool is_outranked(const Packet& packet) { return station.backlog_.outranks(packet, inputs); }

    void preempt(const Packet& packet, std::int64_t units_left) {
      if (station.preemption_ == Preemption::resume) return station.backlog_.put_back(packet, units_left);
      observer.on_work(-units_left);
      const std::int64_t own_size = station.backlog_.details_of(packet).own_size;
      station.backlog_.put_back(packet, Backlog::whole_size(packet, own_size, inputs, observer));
    }

    BasicStation& station;
    Inputs& inputs;
    Observer& observer;
  };

  template <class Call>
  void with_servers(const Call& call) {
    if (group_) {
      call(*group_);
    } else {
      call(server_);
    }
  }

  template <class Observer>
  void depart(const Packet& packet, Observer& observer) {
    --content_;
    observer.on_departure(packet, slot_ - packet.arrival);
    observer.on_exit(options_.exit_when_served, packet.packet_class, 1);
    if (options_.keeps_output) forward(packet);
    backlog_.forget(packet);
    if (packet.session != no_session) report(sessions_.depart(packet.session, slot_), observer);
  }

  void forward(const Packet& packet) {
    const std::int64_t origin = is_first_ ? packet.arrival : backlog_.details_of(packet).origin;
    output_.push_back({{.count = 1, .packet_class = packet.packet_class, .session = packet.session, .origin = origin},
                       packet.session != no_session ? sessions_.kind_of(packet.session) : 0});
  }

  template <class Observer>
  void report(const std::optional<FinishedSession>& finished, Observer& observer) {
    if (!finished) return;
    observer.on_session(*finished);
    if (options_.keeps_output)
      output_.push_back({{.session = finished->session, .ends_session = true}, finished->kind});
  }

  template <class Inputs, class Observer>
  void admit_arrivals(const SlotStart& start, Inputs& inputs, Observer& observer) {
    groups_.clear();
    inputs.arrivals(slot_, sessions_, groups_);
    observer.on_offer(groups_, content_);
    if (groups_.empty()) return;

    const std::int64_t most = gate_.most_present(start.content - content_);
    for (std::span<PacketGroup> later = groups_; !later.empty();) {
      const std::span<PacketGroup> next = backlog_.inserts_by_class() ? highest_class_first(later) : later;
      for (std::int64_t left = draw_.start(next); left > 0 && content_ < most; --left)
        admit(draw_.take(next, next.size() > 1 && left > 1 ? inputs.pick(left) : 0), start.phase, inputs, observer);
      later = later.subspan(next.size());
    }

    // The groups keep the packets that found no room.
    for (const PacketGroup& group : groups_) {
      if (group.count > 0) observer.on_exit(Cause::lost, group.packet_class, group.count);
      if (group.ends_session) report(sessions_.stop_sending(group.session), observer);
    }
  }

  template <class Inputs, class Observer>
  void admit(const PacketGroup& group, Phase phase, Inputs& inputs, Observer& observer) {
    if (++content_ > most_present)
      throw std::length_error("more than 2^27 packets are present at once, which is the limit. Set a \"capacity\".");
    const Packet packet{.arrival = slot_,
                        .session = group.session,
                        .packet_class = static_cast<std::uint8_t>(group.packet_class),
                        .phase = phase};
    if (packet.session != no_session) sessions_.admit(packet.session);
    observer.on_admission(packet);
    backlog_.insert(packet, group, inputs, observer);
  }

  template <class Observer>
  void let_abandon(Observer& observer) {
    while (const std::optional<PacketDetails> gone = backlog_.next_to_abandon(slot_)) {
      const Packet& packet = gone->packet;
      --content_;
      observer.on_work(-gone->size);
      observer.on_abandonment(packet, slot_ - packet.arrival);
      observer.on_exit(Cause::abandoned, packet.packet_class, 1);
      if (packet.session != no_session) report(sessions_.abandon(packet.session), observer);
    }
  }

  StationOptions options_;
  AdmissionGate gate_;
  Backlog backlog_;
  Server server_;
  std::optional<Group> group_;  // in its place
  PolicySwitch policy_;
  Preemption preemption_;
  bool is_first_;
  SessionBook sessions_;
  std::int64_t content_ = 0;
  std::int64_t slot_ = 0;
  std::vector<PacketGroup> groups_;  // of the current slot
  GroupDraw draw_;
  std::vector<Forwarded> output_;
};

using Station = BasicStation<ServerGroup>;

// A base for the Inputs of stations that have no patience, vacations or set-up, and so never draw those.
struct WithoutTimers {
  [[noreturn]] static std::int64_t patience(PacketClass /*packet_class*/) {
    throw std::logic_error("no patience is known");
  }
  [[noreturn]] static std::int64_t vacation() { throw std::logic_error("no vacation is known"); }
  [[noreturn]] static std::int64_t setup() { throw std::logic_error("no set-up time is known"); }
};

}  // namespace slotq::sim
