#pragma once

#include <memory>

#include "model/parts/arrivals/two_class.hpp"
#include "sim/random/count_stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

// Up to this many packets are marked one by one; for more, one binomial draw is cheaper.
inline constexpr std::int64_t most_marked_singly = 64;

inline void append_classes(std::int64_t high, std::int64_t low, std::vector<PacketGroup>& groups) {
  append_group(high, high_class, groups);
  append_group(low, low_class, groups);
}

struct MarkedLaws {
  explicit MarkedLaws(const MarkedArrivals& part);

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] bool is_constant() const { return total.is_constant() && marks.constant(); }

  CountLaw total;
  Sampler marks;  // 1 for a high packet
  double high_share;
  ArrivalScales scales;
};

struct IndependentLaws {
  explicit IndependentLaws(const IndependentArrivals& part);

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] static bool is_constant() { return false; }

  CountLaw high;
  CountLaw low;
  ArrivalScales scales;
};

struct JointLaws {
  explicit JointLaws(const JointArrivals& part);

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] static bool is_constant() { return false; }

  CountLaw cells;  // high * columns + low
  std::int64_t rows;
  std::int64_t columns;
  ArrivalScales scales;
};

}  // namespace slotq::sim
