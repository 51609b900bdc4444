#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

namespace slotq::analytic::general {

// Numbers arrays of integers from 0, in the order in which they turn up. It is a hash table with linear probing, since
// building a chain looks up millions of states, and std::unordered_map takes several times as long for that.
template <class Key>
class KeyNumbers {
 public:
  // The key's number, and whether it is new.
  std::pair<int, bool> find_or_add(const Key& key) {
    if (2 * keys_.size() >= slots_.size()) grow();
    const std::size_t slot = slot_of(key);
    if (slots_[slot] != vacant) return {slots_[slot], false};
    slots_[slot] = static_cast<int>(keys_.size());
    keys_.push_back(key);
    return {slots_[slot], true};
  }

  // A table with few keys is cleared key by key, from the last one back, so that each is still found.
  void clear() {
    constexpr std::size_t slots_as_costly_as_a_key = 32;
    if (keys_.size() * slots_as_costly_as_a_key > slots_.size()) {
      std::fill(slots_.begin(), slots_.end(), vacant);
      keys_.clear();
    }
    for (; !keys_.empty(); keys_.pop_back()) slots_[slot_of(keys_.back())] = vacant;
  }

 private:
  static constexpr int vacant = -1;
  static constexpr std::size_t fewest_slots = 16;

  [[nodiscard]] std::size_t slot_of(const Key& key) const {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;  // Knuth's multiplicative hashing
    std::uint64_t hash = 0;
    for (const int field : key) hash = (hash + static_cast<std::uint32_t>(field)) * golden_ratio;
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = (hash >> 32) & mask;
    const auto differs = [&](const Key& other) {
      return std::mismatch(key.begin(), key.end(), other.begin()).first != key.end();
    };
    while (slots_[slot] != vacant && differs(keys_[slots_[slot]])) slot = (slot + 1) & mask;
    return slot;
  }

  void grow() {
    slots_.assign(std::max(fewest_slots, 2 * slots_.size()), vacant);
    for (std::size_t number = 0; number < keys_.size(); ++number)
      slots_[slot_of(keys_[number])] = static_cast<int>(number);
  }

  std::vector<Key> keys_;
  std::vector<int> slots_;
};

// Collects entries, and joins those with the same key() by adding their probabilities `p`.
template <class Entry>
class Tally {
 public:
  void add(const Entry& entry) {
    const auto [number, is_new] = numbers_.find_or_add(entry.key());
    if (is_new)
      entries_.push_back(entry);
    else
      entries_[number].p += entry.p;
  }

  // The entries so far, in the order in which they turned up. It then starts afresh.
  std::vector<Entry> take() {
    std::vector<Entry> taken = entries_;
    entries_.clear();
    numbers_.clear();
    return taken;
  }

 private:
  KeyNumbers<decltype(std::declval<Entry>().key())> numbers_;
  std::vector<Entry> entries_;
};

}  // namespace slotq::analytic::general
