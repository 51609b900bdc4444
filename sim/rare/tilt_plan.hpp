#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "sim/rare/ladder.hpp"
#include "sim/rare/path_inputs.hpp"

namespace slotq::sim {

// What a tilted path is doing in a slot, which decides its laws. First the queue builds up. Then some packets are
// followed until they leave, and of the later arrivals only those are tilted that delay them.
enum class Stage : std::uint8_t {
  filling,         // the server is off, and packets are present
  near_threshold,  // the same, and one batch may take them well past the threshold
  climbing,        // the queue builds up otherwise
  held,            // the packets that are followed wait for the server to go on
  held_and_overtaken,
  released,  // they were held, and the server is now on
  released_and_overtaken,
  waiting,  // they came while it was on
  waiting_and_overtaken,
};
inline constexpr std::size_t stages = 9;

// The tilts for importance sampling of one target. If the likeliest way to reach a level depends on the level, there
// are several strategies. This is multiple importance sampling with the balance heuristic (Veach and Guibas, "Optimally
// combining sampling techniques for Monte Carlo rendering"): a path follows one strategy at random, and its likelihood
// ratio is taken against the mixture of all of them.
class TiltPlan {
 public:
  struct Target {
    double theta;
    double depth;    // minus the logarithm of the least probability wanted
    bool high_only;  // it is the work that a high packet waits for under priority
    bool has_ladder;
    bool has_rare_chain_states;  // that matter to the tail
  };

  // Throws NoTilt.
  TiltPlan(const SlottedQueue& queue, const Target& target);
  TiltPlan(const TiltPlan&) = delete;
  TiltPlan& operator=(const TiltPlan&) = delete;
  ~TiltPlan() = default;

  [[nodiscard]] std::size_t strategies() const { return tilts_.front().size(); }
  // By strategy. The rung of the Ladder matters only to Stage::climbing.
  [[nodiscard]] std::span<const Tilt> tilts(Stage stage, std::size_t rung) const {
    if (stage == Stage::climbing && rung < lower_rungs_.size()) return lower_rungs_[rung];
    return tilts_[static_cast<std::size_t>(stage)];
  }
  [[nodiscard]] bool high_only() const { return high_only_; }
  [[nodiscard]] Stage building_up(Phase phase, std::int64_t content) const {
    if (phase != Phase::accumulating) return Stage::climbing;
    return content < near_threshold_from_ ? Stage::filling : Stage::near_threshold;
  }
  // The number of slots whose packets form one cohort, starting at this slot of an excursion. It is small enough that
  // tilting the arrivals within the cohort adds little variance.
  [[nodiscard]] std::int64_t cohort_slots(std::int64_t slot) const {
    constexpr std::int64_t growth = 4;  // a steep climb is over soon, so later cohorts may be this share of the time
    return has_steep_strategies_ ? std::min(cohort_slots_, 1 + slot / growth) : cohort_slots_;
  }

 private:
  struct Strategy {
    double climbing;                         // theta while the queue builds up
    double waiting;                          // for packets that came while the server was on
    double released;                         // for those that came while it was off
    double filling = 1;                      // a factor on each arrival while it is off, before the followed packets
    double held = 1;                         // the same for the arrivals after them
    std::optional<double> overtakers{};      // a factor on each later high packet, if not that of its work
    std::optional<double> serving{};         // theta of the server while the queue builds up, if not `climbing`
    std::optional<double> near_threshold{};  // a factor on each arrival in some slots near the threshold
    std::size_t lowest_rung = 0;             // it treats the rungs below this one as this one
    Moves moves = Moves::tilted;             // if not, it ignores the ladder
  };

  void add(const Strategy& strategy);
  void add_for_ladder();
  void add_for_cell_scale(double depth);
  void add_for_overtaking(double depth);
  void add_for_capacity(std::int64_t capacity, double depth);
  void add_for_policy(const Policy& policy, double depth);
  [[nodiscard]] double service_cost(double theta) const;
  const TiltedArrivals* arrivals(const ByClass& z, Moves moves = Moves::tilted);
  const TiltedServer* server(double theta, bool is_on = true, Moves moves = Moves::tilted);

  const SlottedQueue& queue_;
  bool high_only_;
  bool overtaking_;
  double theta_;
  std::int64_t cohort_slots_ = 1;
  bool has_steep_strategies_ = false;
  std::int64_t near_threshold_from_ = INT64_MAX;  // the least content of Stage::near_threshold
  std::map<std::pair<ByClass, Moves>, TiltedArrivals> arrivals_;
  std::map<std::tuple<double, bool, Moves>, TiltedServer> servers_;
  std::array<std::vector<Tilt>, stages> tilts_;
  std::vector<std::vector<Tilt>> lower_rungs_;  // of Stage::climbing; none without a ladder
};

// Up to this many reserved places, a long wait is taken to fill them all. More are seldom all used within one wait, so
// the tilt is then that of priority.
inline constexpr std::int64_t few_places = 32;

// How many later high packets can go before a low one: none, the reserved places, or any number.
std::int64_t most_overtakers(const SlottedQueue& queue);

}  // namespace slotq::sim
