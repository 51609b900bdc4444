#include "sim/parts/arrivals/markov.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>
#include <numeric>

namespace slotq::sim {
namespace {

// The copies are not told apart: the state is how many are in each state of the source. Those in one state read their
// counts and their moves from that state's streams, which skip the copies that do nothing.
class ModulatedSource final : public ArrivalSource {
 public:
  ModulatedSource(const ModulatedLaws& laws, const StreamKey& key, const Kernels& kernels)
      : laws_(laws), start_(key.of_part("markov.start").stream(Purpose::arrivals)), copies_(laws.states.size()) {
    const StreamKey count_key = key.of_part("markov.counts");
    const StreamKey move_key = key.of_part("markov.moves");
    for (std::size_t i = 0; i < laws.states.size(); ++i) {
      counts_.emplace_back(laws.states[i].count, count_key, i, kernels);
      moves_.emplace_back(laws.states[i].move, move_key, i, kernels);
    }
    restart();
  }

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    std::int64_t packets = 0;
    for (const std::size_t state : occupied_) {
      const std::int64_t here = copies_[state];
      const CountLaw& count = laws_.states[state].count;
      if (const auto constant = count.sizes.constant(); constant && !count.gaps) {
        packets += here * *constant;
      } else {
        counts_[state].for_each_positive(here,
                                         [&](std::int64_t more) { packets = std::min(packets + more, most_packets); });
      }
      moves_[state].for_each_positive(here, [&](std::int64_t move) {
        --copies_[state];
        destinations_.push_back(move - 1);
      });
    }
    append_group(packets, 0, groups);
    if (!destinations_.empty()) complete_moves();
  }

  // The stationary state is a multinomial draw, made here one binomial at a time.
  void restart() override {
    occupied_.clear();
    std::int64_t left = laws_.copies;
    for (std::size_t state = 0; state < copies_.size(); ++state) {
      const double rest = std::accumulate(&laws_.stationary[state], laws_.stationary.data() + copies_.size(), 0.0);
      const double share = left > 0 ? laws_.stationary[state] / rest : 0;
      copies_[state] = share < 1 ? boost::random::binomial_distribution<std::int64_t>(left, share)(start_) : left;
      left -= copies_[state];
      if (copies_[state] > 0) occupied_.push_back(state);
    }
  }

 private:
  static constexpr std::int64_t most_packets = std::int64_t{1} << 60;  // as for a single draw

  void complete_moves() {
    std::erase_if(occupied_, [&](std::size_t state) { return copies_[state] == 0; });
    for (const std::size_t state : destinations_)
      if (++copies_[state] == 1) occupied_.push_back(state);
    destinations_.clear();
  }

  const ModulatedLaws& laws_;
  Pcg start_;
  std::vector<CountStream> counts_;
  std::vector<CountStream> moves_;
  std::vector<std::int64_t> copies_;  // by state
  std::vector<std::size_t> occupied_;
  std::vector<std::size_t> destinations_;  // of this slot's moves
};

}  // namespace

Distribution law_of_move(const std::vector<double>& row, std::size_t from) {
  law::Table move{{row[from]}};
  for (std::size_t to = 0; to < row.size(); ++to) move.p.push_back(to == from ? 0 : row[to]);
  return Distribution(move);
}

ModulatedLaws::ModulatedLaws(const ModulatedArrivals& part)
    : stationary(part.stationary),
      copies(part.copies),
      scales(scales_of_modulated(part.path, part.transitions, part.counts, static_cast<double>(part.copies))) {
  for (std::size_t i = 0; i < part.counts.size(); ++i)
    states.push_back({CountLaw(part.counts[i]), CountLaw(law_of_move(part.transitions[i], i))});
}

std::unique_ptr<ArrivalSource> ModulatedLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<ModulatedSource>(*this, key, kernels);
}

ArrivalScales scales_of_modulated(const std::string& path, const Matrix& transitions,
                                  const std::vector<Distribution>& counts, double copies) {
  const std::vector<double> stationary = stationary_vector(transitions);
  double mean = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) mean += share_of_mean(stationary[i], counts[i].mean());
  ArrivalScales scales{.chains = {{path, transitions, copies}}};
  for (std::size_t i = 0; i < counts.size(); ++i) {
    scales.chains.front().rates.push_back(counts[i].mean());
    const double here = copies * stationary[i];
    const double leave = law_of_move(transitions[i], i).tail(0);
    scales.laws.push_back({fmt::format("the count of {} in state {}", path, i + 1), counts[i], here});
    if (counts[i].mean() > mean && leave > 0)
      scales.laws.push_back({fmt::format("the stay of {} in state {}", path, i + 1),
                             Distribution(law::Geometric{std::max(0.0, 1 / leave - 1)}, 1), here * leave, false,
                             counts[i].mean() - mean});
    scales.cost += here * (leave + counts[i].tail(0));
  }
  return scales;
}

}  // namespace slotq::sim
