#pragma once

#include <memory>
#include <vector>

#include "model/parts/arrivals/dbmap.hpp"
#include "sim/parts/arrivals/markov.hpp"

namespace slotq::sim {

struct DbmapLaws {
  struct Outcome {
    std::int64_t packets;
    std::size_t next_state;
  };
  struct State {
    std::vector<Outcome> outcomes;  // those that can happen
    Sampler choice;
  };

  explicit DbmapLaws(const DbmapArrivals& part) : first_state(part.stationary) {
    std::vector<Distribution> counts;
    for (std::size_t from = 0; from < part.stationary.size(); ++from) {
      std::vector<Outcome> outcomes;
      law::Table chances;
      for (std::size_t packets = 0; packets < part.d.size(); ++packets)
        for (std::size_t to = 0; to < part.stationary.size(); ++to) {
          if (part.d[packets][from][to] == 0) continue;
          outcomes.push_back({static_cast<std::int64_t>(packets), to});
          chances.p.push_back(part.d[packets][from][to]);
        }
      states.push_back({outcomes, Sampler(Distribution(chances))});
      counts.push_back(part.count(from));
    }
    scales = scales_of_modulated(part.path, part.transitions(), counts, 1);
  }

  [[nodiscard]] std::unique_ptr<ArrivalSource> source(const StreamKey& key, const Kernels& kernels) const;
  [[nodiscard]] static bool is_constant() { return false; }

  std::vector<State> states;
  FineChoice first_state;
  ArrivalScales scales;
};

class DbmapSource final : public ArrivalSource {
 public:
  DbmapSource(const DbmapLaws& laws, const StreamKey& key)
      : laws_(laws), random_(key.of_part("dbmap").stream(Purpose::arrivals)), state_(laws.first_state(random_)) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    const DbmapLaws::State& state = laws_.states[state_];
    const DbmapLaws::Outcome& outcome = state.outcomes[state.choice.draw(random_)];
    append_group(outcome.packets, 0, groups);
    state_ = outcome.next_state;
  }

  void restart() override { state_ = laws_.first_state(random_); }

 private:
  const DbmapLaws& laws_;
  Pcg random_;
  std::size_t state_;
};

inline std::unique_ptr<ArrivalSource> DbmapLaws::source(const StreamKey& key, const Kernels& /*kernels*/) const {
  return std::make_unique<DbmapSource>(*this, key);
}

}  // namespace slotq::sim
