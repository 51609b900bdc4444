#pragma once

#include <cstdint>
#include <vector>

namespace slotq::sim {

// Entries that are referred to by a small number, which is given out again once they are released.
template <class Entry>
class Table {
 public:
  // The number of an entry that is not in use, and still holds what it last did.
  std::int32_t reuse() {
    if (free_.empty()) {
      entries_.emplace_back();
      return static_cast<std::int32_t>(entries_.size() - 1);
    }
    const std::int32_t index = free_.back();
    free_.pop_back();
    return index;
  }

  std::int32_t add(const Entry& entry) {
    const std::int32_t index = reuse();
    entries_[index] = entry;
    return index;
  }

  void release(std::int32_t index) { free_.push_back(index); }

  Entry& operator[](std::int32_t index) { return entries_[index]; }
  const Entry& operator[](std::int32_t index) const { return entries_[index]; }

 private:
  std::vector<Entry> entries_;
  std::vector<std::int32_t> free_;
};

}  // namespace slotq::sim
