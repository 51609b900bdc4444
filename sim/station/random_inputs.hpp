#pragma once

#include <memory>
#include <vector>

#include "sim/random/variates.hpp"
#include "sim/station/input_laws.hpp"

namespace slotq::sim {

// The Inputs of a Station, drawn from one replication's streams.
class RandomInputs {
 public:
  RandomInputs(const InputLaws& laws, const StreamKey& key, const Kernels& kernels)
      : arrivals_(std::visit([&](const auto& part) { return part.source(key, kernels); }, laws.arrivals)),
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

  [[nodiscard]] const ArrivalSource& source() const { return *arrivals_; }

  bool accessible() { return line_.accessible(); }
  void move_line() { line_.move(); }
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
