#pragma once

#include <memory>
#include <vector>

#include "sim/slotted/arrival_source.hpp"

namespace slotq::sim {

// The Inputs of a SlotSystem, drawn from one replication's streams. The line starts in its stationary state.
class RandomInputs {
 public:
  RandomInputs(const InputLaws& laws, const StreamKey& key, const Kernels& kernels,
               std::unique_ptr<ArrivalSource> arrivals = nullptr)
      : laws_(laws),
        arrivals_(arrivals ? std::move(arrivals) : make_arrival_source(laws, key, kernels)),
        line_(key.stream(Purpose::line)),
        order_(key.stream(Purpose::order)),
        line_state_(laws.access.empty() ? 0 : laws.first_line_state(line_)) {
    for (const Sampler& law : laws.service)
      service_.emplace_back(law, key.stream(Purpose::service, service_.size()), kernels);
  }

  // For a fresh run: no session is active, and the line is in this state.
  void restart(std::size_t line_state) {
    arrivals_->restart();
    line_state_ = line_state;
  }

  bool accessible() { return laws_.access.empty() || laws_.access[line_state_].draw(line_) == 1; }
  void move_line() {
    if (laws_.transitions.size() > 1) line_state_ = laws_.transitions[line_state_].draw(line_);
  }
  void arrivals(std::int64_t slot, SessionBook& book, std::vector<Batch>& batches) {
    arrivals_->next_slot(slot, book, batches);
  }
  std::int64_t service_time(PacketClass packet_class) {
    return (packet_class == PacketClass::high ? service_.back() : service_.front()).next();
  }
  std::int64_t pick(std::int64_t count) { return uniform_below(order_, count); }

 private:
  const InputLaws& laws_;
  std::unique_ptr<ArrivalSource> arrivals_;
  std::vector<Variates> service_;
  Pcg line_;
  Pcg order_;
  std::size_t line_state_;
};

}  // namespace slotq::sim
