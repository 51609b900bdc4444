#pragma once

#include <vector>
#include "sim/observers/further_observers.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/sorted_exits.hpp"

namespace slotq::sim {

// The further quantities that have no array stage: their own observers are shown each block again, slot by slot.
class SlotObservers {
 public:
  // Whether the catalogue has any for it.
  static bool is_needed(const SlottedQueue& queue, const Catalogue& catalogue) {
    return !observers_for(queue, catalogue).empty();
  }

  SlotObservers(const SlottedQueue& queue, const Catalogue& catalogue, const Attributes& attributes,
                const Kernels& kernels)
      : observers_(observers_for(queue, catalogue)), abandoned_(attributes, kernels) {}

  // Before any packet is lost.
  void see_offers(const BlockState& block) {
    std::copy_n(block.arrivals.through(), block.slots, offered_.reserve(block.slots));
  }
  // It needs the content, and the admitted packets' classes in the order of their arrival.
  void observe(const BlockState& block, const Int* classes, const SortedExits& served);

  void start_measuring();
  void report(Tally& tally, const RunEnd& end);

 private:
  static std::vector<FurtherObserver> observers_for(const SlottedQueue& queue, const Catalogue& catalogue);

  template <class Observer>
  void show(Observer& observer, const BlockState& block, const Int* classes, const SortedExits& served) const;

  std::vector<FurtherObserver> observers_;
  SlotTotals offered_;
  SortedExits abandoned_;
  std::vector<Phase> phases_;  // by slot, if packets are present
};

}  // namespace slotq::sim
