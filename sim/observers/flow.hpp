#pragma once

#include <array>
#include <numeric>
#include <vector>

#include "model/slotted.hpp"
#include "sim/station/events.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// The packets that left, by cause and class: the shares that went unserved, and the balance with what is offered.
class FlowObserver : public StationEvents {
 public:
  explicit FlowObserver(const SlottedQueue& queue) : queue_(&queue), exits_(class_count(queue.arrivals)) {}

  void on_exit(Cause cause, PacketClass packet_class, std::int64_t count) {
    exits_[packet_class][static_cast<std::size_t>(cause)] += static_cast<double>(count);
  }
  void on_abandonment(const Packet& /*packet*/, std::int64_t stay) { slots_of_abandoned_ += static_cast<double>(stay); }

  // After Little's law has been reported for the served packets.
  void report(Tally& tally) const {
    ByCause all{};
    for (const ByCause& own : exits_)
      for (std::size_t cause = 0; cause < causes; ++cause) all[cause] += own[cause];
    report_shares(all, "", tally);
    if (queue_->has_named_classes() || queue_->patience.any()) {
      const std::vector<std::string> names = class_names(queue_->arrivals);
      for (PacketClass i = 0; i < names.size(); ++i) report_shares(exits_[i], "." + names[i], tally);
    }
    tally.ratios["balance.packets"] = {total(all) - arrival_rate(queue_->arrivals) * tally.length, tally.length,
                                       Ratio::Kind::balance};
    tally.ratios.at("balance.little").numerator -= slots_of_abandoned_;
  }

 private:
  using ByCause = std::array<double, causes>;

  static double total(const ByCause& exits) { return std::accumulate(exits.begin(), exits.end(), 0.0); }

  void report_shares(const ByCause& exits, const std::string& suffix, Tally& tally) const {
    if (queue_->admission.capacity)
      tally.ratios["loss" + suffix] = {exits[static_cast<std::size_t>(Cause::lost)], total(exits)};
    if (queue_->patience.any())
      tally.ratios["abandonment" + suffix] = {exits[static_cast<std::size_t>(Cause::abandoned)], total(exits)};
  }

  const SlottedQueue* queue_;
  std::vector<ByCause> exits_;
  double slots_of_abandoned_ = 0;
};

}  // namespace slotq::sim
