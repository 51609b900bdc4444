#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {
namespace {

class ClassProcesses final : public BlockArrivals {
 public:
  ClassProcesses(const std::vector<ProcessLaws>& processes, const std::vector<std::string>& names,
                 const SourceSetting& setting)
      : kernels_(setting.kernels),
        by_class_(setting.by_class),
        order_(setting.key, kernels_),
        totals_(processes.size()) {
    for (std::size_t i = 0; i < processes.size(); ++i)
      counts_.push_back(
          processes[i].counts(names.empty() ? setting.key : key_of_class(setting.key, names[i]), kernels_));
  }

  void arrive(BlockState& block) override {
    const std::size_t slots = block.slots;
    Int* through = block.arrivals.reserve(slots);
    if (counts_.size() == 1) {
      counts_.front()->count(slots, through);
      return list_arrivals(block, kernels_);
    }
    for (std::size_t i = 0; i < counts_.size(); ++i) {
      Int* own = totals_[i].reserve(slots);
      counts_[i]->count(slots, own);
      checked_block_items(own[slots - 1]);
      if (i > 0) kernels_.sum(i == 1 ? totals_.front().through() : through, own, 0, through, slots);
    }
    list_arrivals(block, kernels_);
    list_classes(block);
    if (!by_class_) order_.shuffle(block, false);
  }

 private:
  // The lowest class fills the places that the others leave.
  void list_classes(BlockState& block) {
    Int* classes = block.of_new(Attribute::packet_class);
    std::fill_n(classes, block.arrived, 0);
    merge_.start(block.arrivals, block.slots);
    for (auto own = static_cast<Int>(counts_.size() - 1); own > 0; --own)
      merge_.add_label(totals_[own], block.slots, own, classes, kernels_);
  }

  const Kernels& kernels_;
  bool by_class_;
  SlotShuffle order_;
  std::vector<std::unique_ptr<SlotCounts>> counts_;
  std::vector<SlotTotals> totals_;
  SlotMerge merge_;
};

}  // namespace

std::unique_ptr<BlockArrivals> make_class_arrivals(const std::vector<ProcessLaws>& processes,
                                                   const std::vector<std::string>& names,
                                                   const SourceSetting& setting) {
  return std::make_unique<ClassProcesses>(processes, names, setting);
}

}  // namespace slotq::sim
