#pragma once

#include <cstdint>
#include <optional>

#include "sim/station/table.hpp"

namespace slotq::sim {

struct FinishedSession {
  std::size_t kind;
  std::int64_t delay;
  std::int32_t session;
};

// Follows each session from its first slot until it has stopped sending and its admitted packets have left.
class SessionBook {
 public:
  std::int32_t open(std::size_t kind, std::int64_t slot) { return entries_.add({.kind = kind, .first_slot = slot}); }

  void admit(std::int32_t session) { ++entries_[session].present; }

  [[nodiscard]] std::size_t kind_of(std::int32_t session) const { return entries_[session].kind; }

  // These three give the session if it is now over. One that had no packet served has no delay.
  std::optional<FinishedSession> depart(std::int32_t session, std::int64_t slot) {
    --entries_[session].present;
    entries_[session].delay = slot - entries_[session].first_slot;
    return finish_if_over(session);
  }
  std::optional<FinishedSession> abandon(std::int32_t session) {
    --entries_[session].present;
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
    entries_.release(session);
    if (entry.delay == 0) return std::nullopt;
    return FinishedSession{entry.kind, entry.delay, session};
  }

  Table<Entry> entries_;
};

}  // namespace slotq::sim
