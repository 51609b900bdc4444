// Block arrivals that are independent from slot to slot.
#include "sim/tuned/block_arrivals.hpp"

namespace slotq::sim {
namespace {

// One count a slot; if there are two classes, each packet is marked on its own.
class TotalCounts final : public BlockArrivals {
 public:
  TotalCounts(const CountLaw& total, const std::optional<Sampler>& marks, bool sparse, const StreamKey& key,
              const Kernels& kernels)
      : totals_(total, key, 0, kernels), sparse_(sparse) {
    if (marks) marks_.emplace(*marks, key.stream(Purpose::marks), kernels);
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
  ClassCounts(const InputLaws& laws, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels),
        first_(laws.joint ? *laws.joint : laws.total.value(), key, 0, kernels),
        order_(key.stream(Purpose::order)) {
    if (laws.high) high_.emplace(*laws.high, key, 1, kernels);
    for (std::int32_t cell = 0; cell < laws.joint_cells; ++cell)
      cells_.push_back(
          {cell / static_cast<std::int32_t>(laws.joint_columns), cell % static_cast<std::int32_t>(laws.joint_columns)});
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
      highs[slot[i]] -= marks[i] = static_cast<std::int32_t>(pick) < highs[slot[i]] ? 1 : 0;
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
      through[t] = total += high + low;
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

std::unique_ptr<BlockArrivals> make_block_counts(const InputLaws& laws, bool sparse, const StreamKey& key,
                                                 const Kernels& kernels) {
  if (!laws.total || laws.high) return std::make_unique<ClassCounts>(laws, key, kernels);
  return std::make_unique<TotalCounts>(*laws.total, laws.marks, sparse, key, kernels);
}

}  // namespace slotq::sim
