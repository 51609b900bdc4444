#pragma once

#include <cstdint>
#include <vector>

namespace slotq::sim {

// Entries that are referred to by a small number, which is given out again once they are released.
template <class Entry>
class Table {
 public:
  std::int32_t add(const Entry& entry) {
    if (free_.empty()) {
      entries_.push_back(entry);
      return static_cast<std::int32_t>(entries_.size() - 1);
    }
    const std::int32_t index = free_.back();
    free_.pop_back();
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
