#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace slotq::sim {

struct FinishedSession {
  std::size_t kind;
  std::int64_t delay;
};

// Follows each session from its first slot until it has stopped sending and its admitted packets have left.
class SessionBook {
 public:
  std::int32_t open(std::size_t kind, std::int64_t slot) {
    if (free_.empty()) {
      free_.push_back(static_cast<std::int32_t>(entries_.size()));
      entries_.emplace_back();
    }
    const std::int32_t session = free_.back();
    free_.pop_back();
    entries_[session] = {.kind = kind, .first_slot = slot};
    return session;
  }

  void admit(std::int32_t session) { ++entries_[session].present; }

  // These two give the session if it is now over. One that had no packet admitted has no delay.
  std::optional<FinishedSession> depart(std::int32_t session, std::int64_t slot) {
    --entries_[session].present;
    entries_[session].delay = slot - entries_[session].first_slot;
    return finish_if_over(session);
  }
  std::optional<FinishedSession> stop_sending(std::int32_t session) {
    entries_[session].sending = false;
    return finish_if_over(session);
  }

 private:
  struct Entry {
    std::size_t kind = 0;
    std::int64_t first_slot = 0;
    std::int64_t delay = 0;  // up to its latest departure
    std::int64_t present = 0;
    bool sending = true;
  };

  std::optional<FinishedSession> finish_if_over(std::int32_t session) {
    const Entry& entry = entries_[session];
    if (entry.sending || entry.present > 0) return std::nullopt;
    free_.push_back(session);
    if (entry.delay == 0) return std::nullopt;
    return FinishedSession{entry.kind, entry.delay};
  }

  std::vector<Entry> entries_;
  std::vector<std::int32_t> free_;
};

}  // namespace slotq::sim
