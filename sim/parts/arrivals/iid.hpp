#pragma once

#include <memory>

#include "model/parts/arrivals/iid.hpp"
#include "sim/random/count_stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

class IidSource final : public ArrivalSource {
 public:
  IidSource(const CountLaw& count, const StreamKey& key, const Kernels& kernels) : counts_(count, key, 0, kernels) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    append_group(counts_.next_slot(), 0, groups);
  }

 private:
  CountStream counts_;
};

struct IidLaws {
  explicit IidLaws(const IidArrivals& part) : count(part.count), scales{{{part.path + ".count", part.count}}} {}

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const {
    return std::make_unique<IidSource>(count, key, kernels);
  }
  [[nodiscard]] bool is_constant() const { return count.is_constant(); }

  CountLaw count;
  ArrivalScales scales;
};

}  // namespace slotq::sim
