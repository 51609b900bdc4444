#pragma once

#include <map>
#include <vector>

namespace slotq::analytic::general {

// Numbers the states of a part from 0, in the order in which they turn up.
template <class Key>
class Numbering {
 public:
  int operator()(const Key& key) {
    const auto [entry, is_new] = numbers_.try_emplace(key, size());
    if (is_new) keys_.push_back(&entry->first);
    return entry->second;
  }
  [[nodiscard]] const Key& operator[](int number) const { return *keys_[number]; }
  [[nodiscard]] int size() const { return static_cast<int>(keys_.size()); }

 private:
  std::map<Key, int> numbers_;
  std::vector<const Key*> keys_;
};

}  // namespace slotq::analytic::general
