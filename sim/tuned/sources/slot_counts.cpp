#include "sim/tuned/sources/slot_counts.hpp"

#include <bit>
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {
namespace {

class IidCounts final : public SlotCounts {
 public:
  IidCounts(const CountLaw& law, const StreamKey& key, const Kernels& kernels) : counts_(law, key, 0, kernels) {}
  void count(std::size_t slots, Int* through) override { counts_.count_block(slots, through); }

 private:
  CountStream counts_;
};

// A D-BMAP, whose count and next state are one draw.
class StepCounts final : public SlotCounts {
 public:
  StepCounts(const ChainTables& tables, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels),
        walk_(tables, key.stream(Purpose::arrivals), key.stream(Purpose::arrivals, 1), kernels),
        count_mask_((1 << tables.bits()) - 1) {}

  void count(std::size_t slots, Int* through) override {
    Int* outcomes = walk_.walk(slots);
    const Int mask = count_mask_;
    // A length that is a multiple of the vectors' lets the compiler use them.
    for (std::size_t t = 0; t < slots; t += Kernels::draw_multiple)
      for (std::size_t i = 0; i < Kernels::draw_multiple; ++i) outcomes[t + i] &= mask;
    kernels_.running_sum(outcomes, 0, through, slots);
  }

 private:
  const Kernels& kernels_;
  ChainWalk walk_;
  Int count_mask_;
};

// From the same streams as a RenewalSource.
class RenewalCounts final : public SlotCounts {
 public:
  RenewalCounts(const RenewalLaws& laws, const StreamKey& key, const Kernels& kernels)
      : kernels_(kernels),
        gaps_(laws.gap, key.stream(Purpose::arrivals), kernels),
        sizes_(laws.size, key.stream(Purpose::batch_sizes), kernels) {
    Pcg start = key.stream(Purpose::warmup);
    next_ = laws.first_gap.draw(start) - 1;
  }

  void count(std::size_t slots, Int* through) override {
    Int* slot = slots_.reserve(slots);
    std::size_t batches = 0;
    const auto end = static_cast<std::int64_t>(slots);
    std::int64_t next = next_;
    for (; next < end; next += gaps_.next(), ++batches) slot[batches] = static_cast<Int>(next);
    next_ = next - end;
    const Int* size = sizes_.take(batches);
    check_sum(batches, sizes_);
    std::fill_n(through, slots, 0);
    for (std::size_t i = 0; i < batches; ++i) through[slot[i]] = size[i];
    kernels_.running_sum(through, 0, through, slots);
  }

 private:
  const Kernels& kernels_;
  Variates gaps_;
  Variates sizes_;
  std::int64_t next_ = 0;
  Block slots_;
};

// The readable engine's source, for a chain that is too large for the others.
class SourceCounts final : public SlotCounts {
 public:
  explicit SourceCounts(std::unique_ptr<ArrivalSource> source) : source_(std::move(source)) {}

  void count(std::size_t slots, Int* through) override {
    std::int64_t total = 0;
    for (std::size_t t = 0; t < slots; ++t) {
      groups_.clear();
      source_->next_slot(0, no_sessions_, groups_);
      total += groups_.empty() ? 0 : groups_.front().count;
      through[t] = static_cast<Int>(checked_block_items(total));
    }
  }

 private:
  std::unique_ptr<ArrivalSource> source_;
  SessionBook no_sessions_;
  std::vector<PacketGroup> groups_;
};

}  // namespace

ProcessLaws::ProcessLaws(const IidArrivals& /*part*/, const IidLaws& laws) : laws_(&laws) {}

ProcessLaws::ProcessLaws(const RenewalArrivals& /*part*/, const RenewalLaws& laws) : laws_(&laws) {}

ProcessLaws::ProcessLaws(const ModulatedArrivals& part, const ModulatedLaws& laws) : laws_(&laws) {
  // The readable source skips the copies that bring nothing, which is faster if many must draw in each slot.
  constexpr double most_draws = 32;
  double draws = 0;
  for (std::size_t i = 0; i < part.counts.size(); ++i)
    if (!part.counts[i].is_constant()) draws += static_cast<double>(part.copies) * part.stationary[i];
  if (part.counts.size() <= SojournLaws::most_states && part.copies <= SojournLaws::most_copies && draws <= most_draws)
    sojourns_.emplace(part.transitions, part.counts, part.copies);
}

ProcessLaws::ProcessLaws(const DbmapArrivals& part, const DbmapLaws& laws) : laws_(&laws) {
  constexpr std::size_t most_entries = 1 << 16;  // so that the tables stay in the processor's nearer caches
  const std::size_t states = part.stationary.size();
  const auto bits = static_cast<unsigned>(std::bit_width(part.d.size() - 1));
  if (states * states << bits > most_entries) return;
  std::vector<std::vector<double>> outcomes(states, std::vector<double>(states << bits));
  for (std::size_t count = 0; count < part.d.size(); ++count)
    for (std::size_t from = 0; from < states; ++from)
      for (std::size_t to = 0; to < states; ++to) outcomes[from][to << bits | count] = part.d[count][from][to];
  steps_.emplace(outcomes, bits, part.stationary);
}

std::unique_ptr<SlotCounts> ProcessLaws::counts(const StreamKey& key, const Kernels& kernels) const {
  if (sojourns_) return make_sojourn_counts(*sojourns_, key.of_part("markov"), kernels);
  if (steps_) return std::make_unique<StepCounts>(*steps_, key.of_part("dbmap"), kernels);
  if (const auto* iid = std::get_if<const IidLaws*>(&laws_))
    return std::make_unique<IidCounts>((*iid)->count, key, kernels);
  if (const auto* renewal = std::get_if<const RenewalLaws*>(&laws_))
    return std::make_unique<RenewalCounts>(**renewal, key.of_part("renewal"), kernels);
  return std::make_unique<SourceCounts>(
      std::visit([&](const auto* laws) { return laws->source(key, kernels); }, laws_));
}

}  // namespace slotq::sim
