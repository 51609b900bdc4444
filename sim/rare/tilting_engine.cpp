// Importance sampling by exponential tilting, over the excursions of the queue. One path runs under the true laws and
// gives the states in which excursions start. From some of those, a tilted copy runs until the queue is at rest again.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "sim/rare/excursion.hpp"
#include "sim/rare/rare_engines.hpp"

namespace slotq::sim {
namespace {

// The tilted copies run this many slots for each slot of the untilted path, which only has to supply their starts.
constexpr double copies_over_path = 6;
// A run with one strategy is long enough for this many excursions to reach the least probability wanted. That gives a
// relative error of about 2%.
constexpr double whole_climbs = 3200;
// Factors on that number, for the cases in which the weights vary more.
constexpr double climbs_under_policy = 3;
constexpr double climbs_on_ladder = 2;
constexpr double climbs_with_switch_off = 4;
// The path is long enough for its starts to add no more than this relative error.
constexpr double error_of_starts = 0.02;
// Bounds on all the slots run, if they have the usual cost: from a few seconds to about a minute.
constexpr double fewest_slots = 5e7;
constexpr double most_slots = 1e9;

// Minus the logarithm of the least probability per slot that must be reached. A delay's probability is per packet, so
// it is multiplied by the rate of the rarest class.
double depth_for(const Model& model, double probability) {
  constexpr double greatest_depth = 500;  // the weights must stay within the range of a double
  const SlottedArrivals& arrivals = model.slotted()->arrivals;
  double rate = 1;
  for (PacketClass i = 0; i < class_count(arrivals); ++i)
    if (const double own = arrival_rate(arrivals, i); own > 0) rate = std::min(rate, own);
  return std::min(greatest_depth, -std::log(probability * rate));
}

// The logarithm of 1 + the squared coefficient of variation of the weights, from the sessions that are active when a
// level is passed. Each has been tilted for work that it has yet to bring. Their number is taken as Poisson.
double session_spread(const SlottedArrivals& arrivals, const ByClass& z) {
  const auto* sessions = std::get_if<SessionArrivals>(&arrivals);
  double spread = 0;
  for (std::size_t i = 0; sessions != nullptr && i < sessions->kinds.size(); ++i) {
    const SessionKind& kind = sessions->kinds[i];
    const double slot = kind.rate.pgf(z[kind.packet_class]);
    const double session = kind.length.pgf(slot);
    const double active = kind.starts.pgf_derivative(session) / kind.starts.pgf(session) * slot *
                          kind.length.pgf_derivative(slot) * (1 - 1 / kind.length.mean());
    spread += active * std::pow(1 - (kind.length.radius() < INFINITY ? 1 / session : 1 / std::sqrt(session)), 2);
  }
  return spread;
}

class TiltingEngine final : public Engine {
 public:
  TiltingEngine(const Model& model, const EngineOptions& options)
      : Engine(model), model_(model), laws_(queue(), options.rare), depth_(depth_for(model, options.rare)) {
    aims_.emplace_back(model_, laws_, false, depth_);
    if (most_overtakers(queue()) == never) aims_.emplace_back(model_, laws_, true, depth_);
    require_tame_chains(aims_.front());
    const double climbs = whole_climbs * more_climbs(aims_.front());
    double slots = 0;
    double cost = 1;
    for (Aim& aim : aims_) {
      const Costs costs = trial(aim);
      aim.chance = std::min(1.0, copies_over_path / costs.a_slot);
      slots =
          std::max(slots, climbs * std::sqrt(aim.plan.strategies()) * costs.whole_climb / (aim.chance * costs.a_slot));
      cost += aim.chance * costs.a_slot;
    }
    const double fewest = fewest_slots * cost / (1 + copies_over_path) / slot_cost(queue());
    length_ = std::ceil(std::clamp(slots * cost, fewest, most_slots / slot_cost(queue())) / cost);
    lengthen_for_starts(aims_.front());
  }

  [[nodiscard]] EngineTraits traits() const override { return {.name = "tilting", .default_length = length_}; }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    Pcg random = key.branch(1).stream(Purpose::arrivals);
    Path path(model_, laws_, random);
    path.warm_up(window);
    WeightedCounts counts(queue());
    std::deque<Excursions> excursions;
    std::vector<double> starts_to_skip;
    const auto gap = [&](const Aim& aim) {
      return std::floor(std::log(fine_uniform(random)) / std::log1p(-aim.chance));
    };
    for (const Aim& aim : aims_) {
      excursions.emplace_back(model_, laws_, aim, depth_, random, counts, window);
      starts_to_skip.push_back(gap(aim));
    }
    for (auto left = static_cast<std::int64_t>(window.length); left > 0; --left) {
      window.throw_if_stopped();
      for (std::size_t i = 0; i < starts_to_skip.size(); ++i) {
        const Aim& aim = aims_[i];
        if (!aim.rest.holds(path)) continue;
        if (starts_to_skip[i] > 0) {
          --starts_to_skip[i];
          continue;
        }
        excursions[i].run_from(path, 1 / aim.chance);
        counts.end_excursion();
        starts_to_skip[i] = gap(aim);
      }
      path.advance([&](const Packet& packet, std::int64_t /*slots*/) { counts.count_served(packet.packet_class); });
    }
    return counts.tally(window.length);
  }

  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const override {
    constexpr double alike_service = 0.05;  // the relative difference up to which two classes' potentials count as one
    constexpr double widest_spread = 2.5;   // from here on, splitting does better
    const ByClass z = packet_factors(queue(), aims_.front().theta, false);
    if (!metric.quantity().is_sojourn && class_count(queue().arrivals) == 2 &&
        std::abs(std::log(z[0] / z[1])) > alike_service * std::log(z[0]))
      return "the classes differ in their service, so the number of packets is not told by the work";
    if (session_spread(queue().arrivals, z) > widest_spread) return "the tail comes from a few very long sessions";
    return aims_.front().rest.is_surveyed() ? "" : rare_line_state(length);
  }

 private:
  // Costs, measured in slots that the tilted copies run.
  struct Costs {
    double a_slot;       // per slot of the untilted path, if every start had an excursion
    double whole_climb;  // per excursion that reaches the least probability wanted
  };

  [[nodiscard]] const SlottedQueue& queue() const { return *model_.slotted(); }

  [[nodiscard]] double more_climbs(const Aim& aim) const {
    return std::max(queue().policy ? climbs_under_policy : 1, (aim.ladder.is_needed() ? climbs_on_ladder : 1) *
                                                                  (aim.switches_off() ? climbs_with_switch_off : 1));
  }

  // Lengthens the untilted path if its starting states would add too much variance. The number of excursions stays the
  // same, so each start is sampled with a lower probability.
  void lengthen_for_starts(Aim& aim) {
    const double wanted = aim.rest.variance_of_starts() / (error_of_starts * error_of_starts);
    const double length = std::ceil(std::min(wanted, most_slots / (1 + copies_over_path) / slot_cost(queue())));
    if (length <= length_) return;
    aim.chance *= length_ / length;
    length_ = length;
  }

  void require_tame_chains(const Aim& aim) const {
    constexpr double widest_spread = 3;  // from here on, splitting does better than a SwitchOff
    if (aim.rest.misses_chain_states() && aim.potential.spread() > widest_spread &&
        aim.potential.splitting_obstacle(depth_).empty())
      throw NoTilt("the tail comes from states of the sources or the line that are far from the usual ones");
    // A tilted path that reaches such a state climbs at once, and misses the many short busy periods of a true one.
    constexpr double least_load_in_tail = 0.8;  // nearer 1, the servers are seldom idle in those states
    if (aim.rest.misses_chain_states() && aim.potential.load_in_tail() < least_load_in_tail)
      throw NoTilt("the tail comes from rare states of a source or the line in which the servers are still often idle");
  }

  // Without a survey, an excursion starts in whatever state the untilted line is in. So a state from which the queue
  // grows easily must occur often enough by chance.
  [[nodiscard]] std::string rare_line_state(double length) const {
    constexpr double notable_share = 0.01;  // of the far tail; less would be lost in the error bar
    constexpr double fewest_starts = 30;    // for their mean to be about normal
    const std::vector<double> stationary = stationary_vector(queue().line.transitions);
    for (const Aim& aim : aims_) {
      const std::vector<double> ease = drain_of(queue(), aim.theta).vector;
      const double mean = std::inner_product(ease.begin(), ease.end(), stationary.begin(), 0.0);
      for (std::size_t i = 0; i < ease.size(); ++i)
        if (stationary[i] * ease[i] > notable_share * mean &&
            stationary[i] * aim.chance * length * (1 - model_.load) < fewest_starts)
          return fmt::format("the line's state {} matters to the tail, and was met too rarely", i + 1);
    }
    return "";
  }

  // Measures the costs in a trial run. It has its own streams, so the costs depend only on the model.
  [[nodiscard]] Costs trial(const Aim& aim) const {
    // These take a small part of the time of the shortest run.
    const double plain_slots = 2e5 / slot_cost(queue());
    const double tilted_slots = 1e6 / slot_cost(queue());
    constexpr double longest_climb = 2e7;  // the longest run would hold only 50 of them
    Pcg random = StreamKey{}.stream(Purpose::warmup);
    Path path(model_, laws_, random);
    double starts = 1;
    for (; static_cast<double>(path.station.slot()) < plain_slots; path.advance())
      if (aim.rest.holds(path)) ++starts;
    const double share_at_rest = starts / static_cast<double>(path.station.slot());
    const auto next_start = [&] {
      if (!aim.rest.is_surveyed()) return Path(model_, laws_, random);
      do {
        path.advance();
      } while (!aim.rest.holds(path));
      return path;
    };

    WeightedCounts unused(queue());
    const Window endless;
    Excursions excursions(model_, laws_, aim, depth_, random, unused, endless);
    excursions.allow_slots(longest_climb);
    double count = 0;
    double squares = 0;
    double cubes = 0;
    try {
      for (; excursions.slots_run() < tilted_slots; ++count) {
        const double before = excursions.slots_run();
        excursions.run_from(next_start(), 1);
        squares += std::pow(excursions.slots_run() - before, 2);
        cubes += std::pow(excursions.slots_run() - before, 3);
      }
    } catch (const OutOfSlots&) {
      throw NoTilt("one climb to that probability takes more than 2e7 slots");
    }
    // If excursions start from an empty system, the long ones take nearly all the slots, and one of them costs the
    // size-biased mean length. If they start from a surveyed set, excursions of a single slot may take most of the
    // slots. The sums of squares and cubes then estimate the number of long ones.
    const double slots = excursions.slots_run();
    const double long_ones = squares * std::pow(squares / cubes, 2);
    return {share_at_rest * slots / count, aim.rest.is_surveyed() ? slots / long_ones : squares / slots};
  }

  Model model_;
  TrueLaws laws_;
  double depth_;
  std::deque<Aim> aims_;
  double length_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_tilting_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<TiltingEngine>(model, options);
}

}  // namespace slotq::sim
