#pragma once

#include <algorithm>
#include <string>
#include <vector>
#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// Each session that sends in a slot offers one group.
class ActiveSessionsObserver : public SlotObserver {
 public:
  explicit ActiveSessionsObserver(const SlottedQueue& /*queue*/) : SlotObserver("active_sessions") {}

  void on_offer(std::span<const PacketGroup> groups, std::int64_t /*content*/) { histogram_.add(std::ssize(groups)); }
};

// A histogram for each kind of session, reported as NAME.KIND.
class KindObserver : public StationEvents {
 public:
  KindObserver(const SlottedQueue& queue, const std::string& name) {
    for (const std::string& kind : queue.session_kind_names()) names_.push_back(name + "." + kind);
    by_kind_.resize(names_.size());
  }

  [[nodiscard]] bool is_in(const Catalogue& catalogue) const {
    return std::any_of(names_.begin(), names_.end(),
                       [&](const std::string& name) { return catalogue.find(name) != nullptr; });
  }
  void start_measuring() { by_kind_.assign(names_.size(), {}); }
  void report(Tally& tally, const RunEnd& /*end*/) const {
    for (std::size_t kind = 0; kind < names_.size(); ++kind) tally.quantities[names_[kind]] = by_kind_[kind].sample();
  }

 protected:
  std::vector<Histogram> by_kind_;

 private:
  std::vector<std::string> names_;
};

class ActiveKindsObserver : public KindObserver {
 public:
  explicit ActiveKindsObserver(const SlottedQueue& queue) : KindObserver(queue, "active_sessions") {}

  void on_offer(std::span<const PacketGroup> groups, std::int64_t /*content*/) {
    active_.assign(by_kind_.size(), 0);
    for (const PacketGroup& group : groups) ++active_[group.kind];
    for (std::size_t kind = 0; kind < active_.size(); ++kind) by_kind_[kind].add(active_[kind]);
  }

 private:
  std::vector<std::int64_t> active_;
};

// For each slot in which a session sends, which of its slots that is, from 1.
class SessionAgeObserver : public KindObserver {
 public:
  explicit SessionAgeObserver(const SlottedQueue& queue) : KindObserver(queue, "session_age") {}

  void on_offer(std::span<const PacketGroup> groups, std::int64_t /*content*/) {
    for (const PacketGroup& group : groups) {
      if (group.session >= std::ssize(ages_)) ages_.resize(group.session + 1);
      by_kind_[group.kind].add(++ages_[group.session]);
      if (group.ends_session) ages_[group.session] = 0;
    }
  }
  void report(Tally& tally, const RunEnd& end) const {
    KindObserver::report(tally, end);
    for (const Histogram& own : by_kind_) tally.quantities["session_age"] += own.sample();
  }

 private:
  std::vector<std::int64_t> ages_;  // by the session's number, which a later one may get again
};

}  // namespace slotq::sim
