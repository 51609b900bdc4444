// Block arrivals that are independent from slot to slot.
#include "sim/tuned/sources/block_arrivals.hpp"
#include "sim/tuned/sources/slot_order.hpp"

namespace slotq::sim {
namespace {

// One count a slot; if there are two classes, each packet is marked on its own.
class TotalCounts final : public BlockArrivals {
 public:
  TotalCounts(const CountLaw& total, const Sampler* marks, bool sparse, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels), totals_(total, key, 0, kernels), sparse_(sparse) {
    if (marks != nullptr) marks_.emplace(*marks, key.stream(Purpose::marks), kernels);
  }

  void arrive(BlockState& block) override {
    if (sparse_) {
      block.set_arrived(totals_.list_sparse_block(block.slots, slots_, 0));
      std::copy_n(slots_.data(), block.arrived, block.of_new(Attribute::arrival));
    } else {
      block.set_arrived(totals_.count_block(block.slots, block.arrivals.reserve(block.slots)));
      if (const Int* counts = totals_.binary_counts(); counts != nullptr && !block.server_lists_slots) {
        kernels_.pick(counting_.up_to(block.slots) - 1, counts, 1, block.slots, block.of_new(Attribute::arrival));
      } else {
        list_arrivals(block, kernels_);
      }
    }
    if (marks_) std::copy_n(marks_->take(block.arrived), block.arrived, block.of_new(Attribute::packet_class));
  }

 private:
  const Kernels& kernels_;
  CountStream totals_;
  std::optional<Variates> marks_;
  bool sparse_;
  Counting counting_;
  Block slots_;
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
    for (Int high = 0; high < laws.rows; ++high)
      for (Int low = 0; low < laws.columns; ++low) cells_.push_back({high, low});
  }

  void arrive(BlockState& block) override {
    Int* through = block.arrivals.reserve(block.slots);
    Int* highs = highs_left_.reserve(block.slots);
    count_classes(block.slots, through, highs);
    list_arrivals(block, kernels_);
    const Int* slot = block.of_new(Attribute::arrival);
    // Each packet is high with the share of high ones among those of its slot that are left.
    Int* marks = block.of_new(Attribute::packet_class);
    kernels_.random_words(order_, marks, Kernels::whole_draws(block.arrived));
    for (std::size_t i = 0; i < block.arrived; ++i) {
      const std::uint64_t pick = static_cast<std::uint32_t>(marks[i]) * (through[slot[i]] - i) >> 32U;
      const Int mark = static_cast<Int>(pick) < highs[slot[i]] ? 1 : 0;
      marks[i] = mark;
      highs[slot[i]] -= mark;
    }
  }

 private:
  void count_classes(std::size_t slots, Int* through, Int* highs) {
    if (high_) {
      first_.count_block(slots, through);
      high_->count_block(slots, high_totals_.reserve(slots));
      kernels_.difference(high_totals_.through(), high_totals_.before(), 0, highs, slots);
      kernels_.sum(through, high_totals_.through(), 0, through, slots);
      return;
    }
    Int total = 0;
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
  std::vector<std::array<Int, 2>> cells_;
  Pcg order_;
  SlotTotals high_totals_;
  Block highs_left_;
};

// Puts the high packets of each slot before its low ones.
class HighFirst final : public BlockArrivals {
 public:
  HighFirst(std::unique_ptr<BlockArrivals> mixed, const Kernels& kernels)
      : mixed_(std::move(mixed)), kernels_(kernels) {}

  void arrive(BlockState& block) override {
    mixed_->arrive(block);
    const std::size_t n = block.arrived;
    const Int* slot = block.of_new(Attribute::arrival);
    Int* is_high = block.of_new(Attribute::packet_class);
    kernels_.running_sum(is_high, 0, highs_.reserve(n), n);
    const Int* highs_before = highs_.before();
    const Int* before = block.arrivals.before();
    for (std::size_t i = 0; i < n; ++i) {
      const Int first = before[slot[i]];
      const Int highs = highs_before[before[slot[i] + 1]] - highs_before[first];
      is_high[i] = static_cast<Int>(i) - first < highs ? 1 : 0;
    }
  }

 private:
  std::unique_ptr<BlockArrivals> mixed_;
  const Kernels& kernels_;
  SlotTotals highs_;
};

std::unique_ptr<BlockArrivals> in_random_order(const ArrivalLaws& laws, bool sparse, const StreamKey& key,
                                               const Kernels& kernels) {
  if (const auto* independent = std::get_if<IndependentLaws>(&laws))
    return std::make_unique<ClassCounts>(*independent, key, kernels);
  if (const auto* joint = std::get_if<JointLaws>(&laws)) return std::make_unique<ClassCounts>(*joint, key, kernels);
  if (const auto* marked = std::get_if<MarkedLaws>(&laws))
    return std::make_unique<TotalCounts>(marked->total, &marked->marks, sparse, key, kernels);
  return std::make_unique<TotalCounts>(std::get<IidLaws>(laws).count, nullptr, sparse, key, kernels);
}

}  // namespace

const CountLaw* total_count_law(const ArrivalLaws& laws) {
  if (const auto* iid = std::get_if<IidLaws>(&laws)) return &iid->count;
  const auto* marked = std::get_if<MarkedLaws>(&laws);
  return marked != nullptr ? &marked->total : nullptr;
}

std::unique_ptr<BlockArrivals> make_independent_arrivals(const ArrivalLaws& laws, bool sparse,
                                                         const SourceSetting& setting) {
  std::unique_ptr<BlockArrivals> mixed = in_random_order(laws, sparse, setting.key, setting.kernels);
  return setting.by_class ? std::make_unique<HighFirst>(std::move(mixed), setting.kernels) : std::move(mixed);
}

}  // namespace slotq::sim
