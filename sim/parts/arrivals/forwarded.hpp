#pragma once

#include <memory>
#include <vector>

#include "model/parts/arrivals/forwarded.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/random/stream.hpp"
#include "sim/station/arrival_source.hpp"

namespace slotq::sim {

// Offers what the station before has served in the same slot. A session starts here with its first packet.
class ForwardedSource final : public ArrivalSource {
 public:
  void connect(const std::vector<Forwarded>& output) override { output_ = &output; }

  void next_slot(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) override {
    for (const Forwarded& item : *output_) {
      PacketGroup& group = groups.emplace_back(item.group);
      if (group.session == no_session) continue;
      if (group.session >= std::ssize(own_numbers_)) own_numbers_.resize(group.session + 1, no_session);
      std::int32_t& own = own_numbers_[group.session];
      if (own == no_session) own = book.open(item.kind, slot);
      group.session = own;
      if (group.ends_session) own = no_session;
    }
  }

 private:
  const std::vector<Forwarded>* output_ = nullptr;
  std::vector<std::int32_t> own_numbers_;  // of the sessions, by their numbers at the station before
};

struct ForwardedLaws {
  explicit ForwardedLaws(const ForwardedArrivals& /*part*/) {}

  [[nodiscard]] static std::unique_ptr<ArrivalSource> source(const StreamKey& /*key*/, const Kernels& /*kernels*/) {
    return std::make_unique<ForwardedSource>();
  }
  // Packets that leave several servers together are put in random order.
  [[nodiscard]] static bool is_constant() { return false; }

  ArrivalScales scales;
};

}  // namespace slotq::sim
