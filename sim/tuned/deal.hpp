#pragma once

#include "sim/tuned/packet_list.hpp"

namespace slotq::sim {

// Deals values, in order, to one list for each label from 0 to `label_count` - 1. list_of(label) gives room for n
// values, and dealt(label, count) is told how many that list got.
template <class ListOf, class Dealt>
void deal(const Kernels& kernels, const Int* values, const Int* labels, std::size_t n, std::size_t label_count,
          const ListOf& list_of, const Dealt& dealt) {
  if (label_count == 2) {
    const std::size_t ones = kernels.split(values, labels, 1, n, list_of(1), list_of(0));
    dealt(0, n - ones);
    dealt(1, ones);
    return;
  }
  for (std::size_t label = 0; label < label_count; ++label)
    dealt(label, kernels.pick(values, labels, static_cast<Int>(label), n, list_of(label)));
}

}  // namespace slotq::sim
