#pragma once

#include <memory>
#include <vector>

#include "model/parts/arrivals/renewal.hpp"
#include "sim/random/count_stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

// The slots from a random moment to the next renewal, that slot included: P(r) = P(gap >= r) / E[gap] for r >= 1. It is
// drawn by rejection, from an envelope that is constant on each octave.
class ResidualGap {
 public:
  explicit ResidualGap(Distribution gap) : gap_(std::move(gap)) {
    constexpr std::int64_t largest = std::int64_t{1} << 60;
    std::vector<double> masses;
    for (std::int64_t first = 1; first < largest && gap_.tail(first - 1) > 0; first *= 2)
      masses.push_back(static_cast<double>(first) * gap_.tail(first - 1));
    octave_ = FineChoice(masses);
  }

  [[nodiscard]] std::int64_t draw(Pcg& random) const {
    for (;;) {
      const std::int64_t first = std::int64_t{1} << octave_(random);
      const std::int64_t slots = first + uniform_below(random, first);
      if (fine_uniform(random) * gap_.tail(first - 1) < gap_.tail(slots - 1)) return slots;
    }
  }

 private:
  Distribution gap_;
  FineChoice octave_;
};

struct RenewalLaws {
  explicit RenewalLaws(const RenewalArrivals& part)
      : gap(part.gap),
        size(part.size),
        first_gap(part.gap),
        scales{.laws = {{part.path + ".batch", part.size, 1 / part.gap.mean()}},
               .pauses = {{part.gap, part.path + ".gap"}}} {}

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] bool is_constant() const { return gap.constant() == 1 && size.constant(); }

  Sampler gap;
  Sampler size;
  ResidualGap first_gap;
  ArrivalScales scales;
};

// It starts in its stationary state.
class RenewalSource final : public ArrivalSource {
 public:
  RenewalSource(const RenewalLaws& laws, const StreamKey& key, const Kernels& kernels)
      : laws_(laws),
        gaps_(laws.gap, key.stream(Purpose::arrivals), kernels),
        sizes_(laws.size, key.stream(Purpose::batch_sizes), kernels),
        start_(key.stream(Purpose::warmup)),
        slots_left_(laws.first_gap.draw(start_)) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    if (--slots_left_ > 0) return;
    append_group(sizes_.next(), 0, groups);
    slots_left_ = gaps_.next();
  }

  void restart() override { slots_left_ = laws_.first_gap.draw(start_); }

 private:
  const RenewalLaws& laws_;
  Variates gaps_;
  Variates sizes_;
  Pcg start_;
  std::int64_t slots_left_;
};

inline std::unique_ptr<ArrivalSource> RenewalLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<RenewalSource>(*this, key.of_part("renewal"), kernels);
}

}  // namespace slotq::sim
