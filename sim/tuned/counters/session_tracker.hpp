#pragma once

#include <vector>
#include "sim/parts/policy.hpp"
#include "sim/station/table.hpp"
#include "sim/statistics/tally.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The sessions that a row of stations has not finished yet, by the numbers that their packets carry.
struct OpenSessions {
  Int open(std::size_t kind) {
    const Int number = kinds.add(kind);
    numbers = std::max<std::size_t>(numbers, number + 1);
    return number;
  }

  Table<std::size_t> kinds;
  std::size_t numbers = 0;  // that have been given out
  std::vector<Int> ended;   // in this block: the sessions of which the next station will get no later packet
};

// Follows the sessions through one station, and counts their delays.
class SessionTracker {
 public:
  SessionTracker(OpenSessions& sessions, std::vector<Histogram>& delays) : sessions_(sessions), delays_(delays) {}

  // Before any packet is lost.
  void see_offers(const BlockState& block) {
    if (records_.size() < sessions_.numbers) records_.resize(sessions_.numbers);
    const Int* session = block.of_new(Attribute::session);
    const Int* arrival = block.of_new(Attribute::arrival);
    Record* records = records_.data();
    for (std::size_t i = 0, n = block.arrived; i < n; ++i) {
      Record& record = records[session[i]];
      record.first_offer = std::min(record.first_offer, block.first_slot + arrival[i]);
      ++record.present;
    }
    ending_.insert(ending_.end(), sessions_.ended.begin(), sessions_.ended.end());
  }

  // Leaves the sessions that are over here as the ended ones for the next station.
  void see_exits(const BlockState& block) {
    Record* records = records_.data();
    for (const Exits& unserved : {block.lost(), block.abandoned})
      for (std::size_t i = 0; i < unserved.count; ++i) --records[(*unserved.packets)[Attribute::session][i]].present;
    const std::int64_t first_slot = block.first_slot;
    for (const Exits& served : block.served) {
      const Int* session = (*served.packets)[Attribute::session];
      for (std::size_t i = 0, n = served.count; i < n; ++i) {
        Record& record = records[session[i]];
        record.last_departure = std::max(record.last_departure, first_slot + served.slot[i]);
        --record.present;
      }
    }
    sessions_.ended.clear();
    std::erase_if(ending_, [&](Int session) { return finish_if_over(session, block.measuring); });
  }

 private:
  struct Record {
    std::int64_t first_offer = never;
    std::int64_t last_departure = -1;
    std::int64_t present = 0;
  };

  bool finish_if_over(Int session, bool measuring) {
    Record& record = records_[session];
    if (record.present > 0) return false;
    if (measuring && record.last_departure >= 0)
      delays_[sessions_.kinds[session]].add(record.last_departure - record.first_offer);
    record = {};
    sessions_.ended.push_back(session);
    return true;
  }

  OpenSessions& sessions_;
  std::vector<Histogram>& delays_;
  std::vector<Record> records_;
  std::vector<Int> ending_;  // will get no more packets, but have some here
};

}  // namespace slotq::sim
