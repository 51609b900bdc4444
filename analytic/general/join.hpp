#pragma once

#include <algorithm>
#include <vector>

namespace slotq::analytic::general {

// Sorts entries by their key, and joins those with equal keys by adding their probabilities `p`.
template <class Entry, class Key>
void join_equal(std::vector<Entry>& entries, Key key) {
  const auto is_before = [&](const Entry& a, const Entry& b) { return key(a) < key(b); };
  if (!std::is_sorted(entries.begin(), entries.end(), is_before)) std::sort(entries.begin(), entries.end(), is_before);
  std::size_t kept = 0;
  for (const Entry& entry : entries) {
    if (kept > 0 && key(entries[kept - 1]) == key(entry)) {
      entries[kept - 1].p += entry.p;
    } else {
      entries[kept] = entry;
      ++kept;
    }
  }
  entries.resize(kept);
}

}  // namespace slotq::analytic::general
