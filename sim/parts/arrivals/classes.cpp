#include "sim/parts/arrivals/classes.hpp"

namespace slotq::sim {
namespace {

class ClassSource final : public ArrivalSource {
 public:
  ClassSource(const ClassLaws& laws, const StreamKey& key, const Kernels& kernels) {
    for (PacketClass i = 0; i < laws.classes.size(); ++i) {
      const StreamKey own = key_of_class(key, laws.names[i]);
      sources_.push_back(
          std::visit([&](const auto& process) { return process.source(own, kernels); }, laws.classes[i]));
    }
  }

  void next_slot(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) override {
    for (PacketClass i = sources_.size(); i-- > 0;) {
      const std::size_t before = groups.size();
      sources_[i]->next_slot(slot, book, groups);
      if (groups.size() > before) groups.back().packet_class = i;
    }
  }

  void restart() override {
    for (const auto& source : sources_) source->restart();
  }

 private:
  std::vector<std::unique_ptr<ArrivalSource>> sources_;
};

}  // namespace

ClassLaws::ClassLaws(const ClassArrivals& part) : names(part.class_names()) {
  constexpr double share_of_a_slot = 0.2;  // of its cost that goes to the arrivals, if there is one class
  for (const TrafficClass& traffic : part.classes) {
    classes.push_back(
        std::visit([](const auto& process) { return first_constructible<OfOneClass>(process); }, traffic.arrivals));
    const ArrivalScales own = std::visit([](const auto& laws) { return laws.scales; }, classes.back());
    for (const InputLaw& input : own.laws) scales.laws.emplace_back(input).packet_class = classes.size() - 1;
    scales.pauses.insert(scales.pauses.end(), own.pauses.begin(), own.pauses.end());
    scales.chains.insert(scales.chains.end(), own.chains.begin(), own.chains.end());
    scales.cost += share_of_a_slot * own.cost;
  }
}

std::unique_ptr<ArrivalSource> ClassLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<ClassSource>(*this, key, kernels);
}

}  // namespace slotq::sim
