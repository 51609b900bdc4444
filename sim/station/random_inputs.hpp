#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sim/parts/policy.hpp"
#include "sim/random/variates.hpp"
#include "sim/station/input_laws.hpp"

namespace slotq::sim {

// The patience, vacations and set-up times of one replication.
class TimerDraws {
 public:
  TimerDraws(const InputLaws& laws, const StreamKey& key, const Kernels& kernels) {
    const auto draws_of = [&](const std::optional<Sampler>& law, const char* part,
                              std::size_t index) -> std::optional<Variates> {
      if (!law) return std::nullopt;
      return Variates(*law, key.of_part(part).stream(Purpose::service, index), kernels);
    };
    for (const std::optional<Sampler>& law : laws.patience)
      patience_.push_back(draws_of(law, "patience", patience_.size()));
    vacations_ = draws_of(laws.vacation, "vacation", 0);
    setups_ = draws_of(laws.setup, "setup", 0);
  }

  std::int64_t patience(PacketClass packet_class) {
    std::optional<Variates>& draws = patience_[packet_class];
    return draws ? draws->next() : never;
  }
  std::int64_t vacation() { return vacations_.value().next(); }
  std::int64_t setup() { return setups_.value().next(); }

 private:
  std::vector<std::optional<Variates>> patience_;
  std::optional<Variates> vacations_;
  std::optional<Variates> setups_;
};

// The Inputs of a Station, drawn from one replication's streams.
class RandomInputs : public TimerDraws {
 public:
  RandomInputs(const InputLaws& laws, const StreamKey& key, const Kernels& kernels)
      : TimerDraws(laws, key, kernels),
        arrivals_(std::visit([&](const auto& part) { return part.source(key, kernels); }, laws.arrivals)),
        line_(laws.line, key),
        order_(key.stream(Purpose::order)) {
    for (const Sampler& law : laws.service)
      service_.emplace_back(law, key.stream(Purpose::service, service_.size()), kernels);
  }

  // For a fresh run, with the line in this state.
  void restart(std::size_t line_state) {
    arrivals_->restart();
    line_.set_state(line_state);
  }

  ArrivalSource& source() { return *arrivals_; }

  std::int64_t line_units() { return line_.units(); }
  void move_line() { line_.move(); }
  void move_line(const LineJumps& jumps, std::int64_t slots) { line_.move(jumps, slots); }
  void arrivals(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) {
    arrivals_->next_slot(slot, book, groups);
  }
  std::int64_t service_time(PacketClass packet_class) {
    return service_[service_.size() > 1 ? packet_class : 0].next();
  }
  std::int64_t pick(std::int64_t count) { return uniform_below(order_, count); }

 private:
  std::unique_ptr<ArrivalSource> arrivals_;
  std::vector<Variates> service_;
  LinePath line_;
  Pcg order_;
};

}  // namespace slotq::sim
