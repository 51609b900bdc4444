// Block arrivals that are independent from slot to slot.
#include "sim/tuned/block_arrivals.hpp"

namespace slotq::sim {
namespace {

// One count a slot; if there are two classes, each packet is marked on its own.
class TotalCounts final : public BlockArrivals {
 public:
  TotalCounts(const CountLaw& total, const Sampler* marks, bool sparse, const StreamKey& key, const Kernels& kernels)
      : totals_(total, key, 0, kernels), sparse_(sparse) {
    if (marks != nullptr) marks_.emplace(*marks, key.stream(Purpose::marks), kernels);
  }

  void arrive(BlockState& block) override {
    block.arrived =
        sparse_ ? totals_.list_sparse_block(block.slots, block.arrival, block.backlog)
                : totals_.list_block(block.slots, block.arrivals.reserve(block.slots), block.arrival, block.backlog);
    if (marks_) block.marks = marks_->take(block.arrived);
  }

 private:
  CountStream totals_;
  std::optional<Variates> marks_;
  bool sparse_;
};

// A count for each class, independent or from a joint law, shuffled together within the slot.
class ClassCounts final : public BlockArrivals {
 public:
  ClassCounts(const IndependentLaws& laws, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels),
        first_(laws.low, key, low_class, kernels),
        high_(std::in_place, laws.high, key, high_class, kernels),
        order_(key.stream(Purpose::order)) {}

  ClassCounts(const JointLaws& laws, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels), first_(laws.cells, key, 0, kernels), order_(key.stream(Purpose::order)) {
    for (std::int32_t high = 0; high < laws.rows; ++high)
      for (std::int32_t low = 0; low < laws.columns; ++low) cells_.push_back({high, low});
  }

  void arrive(BlockState& block) override {
    std::int32_t* through = block.arrivals.reserve(block.slots);
    std::int32_t* highs = highs_left_.reserve(block.slots);
    count_classes(block.slots, through, highs);
    block.arrived = checked_block_items(through[block.slots - 1]);
    std::int32_t* slot = block.arrival.reserve(block.backlog + block.arrived) + block.backlog;
    kernels_.slots_of_items(through, block.slots, slot);

    // Each packet is high with the share of high ones among those of its slot that are left.
    std::int32_t* marks = marks_.reserve(block.arrived);
    kernels_.random_words(order_, marks, Kernels::whole_draws(block.arrived));
    for (std::size_t i = 0; i < block.arrived; ++i) {
      const std::uint64_t pick = static_cast<std::uint32_t>(marks[i]) * (through[slot[i]] - i) >> 32U;
      const std::int32_t mark = static_cast<std::int32_t>(pick) < highs[slot[i]] ? 1 : 0;
      marks[i] = mark;
      highs[slot[i]] -= mark;
    }
    block.marks = marks;
  }

 private:
  void count_classes(std::size_t slots, std::int32_t* through, std::int32_t* highs) {
    if (high_) {
      first_.count_block(slots, through);
      high_->count_block(slots, high_totals_.reserve(slots));
      kernels_.difference(high_totals_.through(), high_totals_.before(), 0, highs, slots);
      kernels_.sum(through, high_totals_.through(), 0, through, slots);
      return;
    }
    std::int32_t total = 0;
    for (std::size_t t = 0; t < slots; ++t) {
      const auto [high, low] = cells_[first_.next_slot()];
      highs[t] = high;
      total += high + low;
      through[t] = total;
    }
  }

  const Kernels& kernels_;
  CountStream first_;  // the low counts, or the cells of the joint law
  std::optional<CountStream> high_;
  std::vector<std::array<std::int32_t, 2>> cells_;
  Pcg order_;
  SlotTotals high_totals_;
  Block highs_left_;
  Block marks_;
};

}  // namespace

const CountLaw* total_count_law(const ArrivalLaws& laws) {
  if (const auto* iid = std::get_if<IidLaws>(&laws)) return &iid->count;
  const auto* marked = std::get_if<MarkedLaws>(&laws);
  return marked != nullptr ? &marked->total : nullptr;
}

std::unique_ptr<BlockArrivals> make_block_counts(const ArrivalLaws& laws, bool sparse, const StreamKey& key,
                                                 const Kernels& kernels) {
  if (const auto* independent = std::get_if<IndependentLaws>(&laws))
    return std::make_unique<ClassCounts>(*independent, key, kernels);
  if (const auto* joint = std::get_if<JointLaws>(&laws)) return std::make_unique<ClassCounts>(*joint, key, kernels);
  if (const auto* marked = std::get_if<MarkedLaws>(&laws))
    return std::make_unique<TotalCounts>(marked->total, &marked->marks, sparse, key, kernels);
  return std::make_unique<TotalCounts>(std::get<IidLaws>(laws).count, nullptr, sparse, key, kernels);
}

}  // namespace slotq::sim
