#pragma once

#include <memory>
#include <optional>
#include <vector>
#include "sim/parts/arrivals.hpp"
#include "sim/tuned/chain_walk.hpp"

namespace slotq::sim {

// A number for each slot, a block at a time.
class SlotCounts {
 public:
  virtual ~SlotCounts() = default;
  // through[t] becomes the sum of the next slots 0 to t. It has a 0 before it.
  virtual void count(std::size_t slots, Int* through) = 0;
};

// Copies of a Markov-modulated source, as the times for which they stay in their states.
struct SojournLaws {
  struct State {
    Sampler count;
    Sampler stay;
    Sampler next;  // the state after it, counted from 1
  };

  SojournLaws(const Matrix& transitions, const std::vector<Distribution>& counts, std::int64_t copies);

  // Each state and each copy costs a little in every block.
  static constexpr std::size_t most_states = 16;
  static constexpr std::int64_t most_copies = 2000;

  std::vector<State> states;
  std::int64_t copies;
  FineChoice first_state;
};

std::unique_ptr<SlotCounts> make_sojourn_counts(const SojournLaws& laws, const StreamKey& key, const Kernels& kernels);

// What the replications share of one class's arrival process.
class ProcessLaws {
 public:
  // The laws must outlive this.
  ProcessLaws(const IidArrivals& part, const IidLaws& laws);
  ProcessLaws(const ModulatedArrivals& part, const ModulatedLaws& laws);
  ProcessLaws(const DbmapArrivals& part, const DbmapLaws& laws);
  ProcessLaws(const RenewalArrivals& part, const RenewalLaws& laws);

  [[nodiscard]] std::unique_ptr<SlotCounts> counts(const StreamKey& key, const Kernels& kernels) const;

 private:
  std::variant<const IidLaws*, const ModulatedLaws*, const DbmapLaws*, const RenewalLaws*> laws_;
  std::optional<SojournLaws> sojourns_;
  std::optional<ChainTables> steps_;
};

}  // namespace slotq::sim
