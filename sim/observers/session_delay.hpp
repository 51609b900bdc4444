#pragma once

#include <vector>

#include "model/slotted.hpp"
#include "sim/station/events.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

class SessionDelayObserver : public StationEvents {
 public:
  explicit SessionDelayObserver(const SlottedQueue& queue) : names_(queue.session_kind_names()) {
    by_kind.resize(names_.size());
  }

  void on_session(const FinishedSession& session) { by_kind[session.kind].add(session.delay); }

  void report(Tally& tally) const {
    for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
      const Sample own = by_kind[kind].sample();
      tally.quantities["session_delay." + names_[kind]] = own;
      tally.quantities["session_delay"] += own;
    }
  }

  std::vector<Histogram> by_kind;

 private:
  std::vector<std::string> names_;
};

}  // namespace slotq::sim
