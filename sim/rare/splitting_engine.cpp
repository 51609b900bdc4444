// RESTART splitting, after Villén-Altamirano and Villén-Altamirano, "RESTART: a method for accelerating rare event
// simulations". Each time a path's score rises by ln 2, that is, each time its state becomes about twice as rare, the
// path reaches a new level and is duplicated. The duplicate is dropped when it leaves that level downwards. A path at
// level k has the weight 2^-k. The score and the constants in this file affect only the variance, and cause no bias.
#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

#include "sim/rare/rare_engines.hpp"
#include "sim/rare/scope.hpp"
#include "sim/rare/splitting_score.hpp"
#include "sim/rare/tilt_plan.hpp"
#include "sim/rare/weighted_counts.hpp"

namespace slotq::sim {
namespace {

// The length of the trial runs that find the lowest threshold and measure the cost, for a slot_cost() of 1.
constexpr double trial_slots = 2e5;
constexpr double fewest_trial_slots = 1e4;  // and at least this, however costly it is

double trial_length(const Model& model) {
  return std::max(fewest_trial_slots, std::floor(trial_slots / slot_cost(*model.slotted())));
}

// Splitting by one score.
class Splitter {
 public:
  Splitter(const Model& model, const TrueLaws& laws, bool high_only, double depth)
      : model_(model), laws_(laws), terms_(model, laws, high_only, depth), ground_(find_ground()) {
    if (!needs_survey(model)) return;
    if (const std::string obstacle = terms_.potential.splitting_obstacle(depth); !obstacle.empty())
      throw RareObstacle(obstacle);
  }

  // Returns the slots that all the copies ran.
  double run(const StreamKey& key, const Window& window, int top, WeightedCounts& counts) const {
    Pcg random = key.branch(terms_.high_only ? 3 : 2).stream(Purpose::arrivals);
    std::deque<Trial> trials{{Path(model_, laws_, random), Score(terms_)}};  // a stack whose storage is used again
    trials[0].path.warm_up(window);
    // If the duplicates multiply out of control, no more are made. The weights remain correct.
    constexpr double spare_slots = 2e6;        // for one large family of copies in a short replication
    constexpr double most_slots_a_level = 20;  // per slot of the original path; a good score needs about 1
    const double most_slots = spare_slots + most_slots_a_level * top * window.length;
    const auto end = trials[0].path.station.slot() + static_cast<std::int64_t>(window.length);
    double slots = 0;
    for (std::size_t depth = 0; depth > 0 || trials[0].path.station.slot() < end;) {
      Trial& trial = trials[depth];
      if (trial.level < top && trial.height >= trial.level + 1 && slots < most_slots) {
        ++trial.level;
        ++depth;
        if (depth == trials.size()) {
          trials.push_back(trial);
        } else {
          trials[depth] = trial;
        }
        trials[depth].born_at = trial.level;
        continue;
      }
      window.throw_if_stopped();
      ++slots;
      const bool was_raised = trial.level > 0;
      advance(trial, depth == 0, random, counts);
      // All duplicates that are made between two visits of the original path to level 0 count as one excursion.
      if (depth == 0 && was_raised && trial.level == 0) counts.end_excursion();
      if (trial.level < trial.born_at) --depth;
    }
    counts.end_excursion();
    return slots;
  }

 private:
  struct Trial {
    Path path;
    Score score;
    double height = 0;  // the score, in levels
    int level = 0;
    int born_at = 0;
  };

  // The ground is the score from which the levels are counted. It is the least value with P(score > ground + x) <=
  // exp(-x) in a plain run, so that the number of paths does not grow from level to level.
  [[nodiscard]] double find_ground() const {
    constexpr std::size_t ignored_one_in = 100;  // the highest scores are too few to go by
    Pcg random = StreamKey{}.stream(Purpose::warmup);
    Path path(model_, laws_, random);
    Score score(terms_);
    std::vector<double> scores(static_cast<std::size_t>(trial_length(model_)));
    for (double& next : scores) next = score.after(path.advance(), path);
    std::sort(scores.begin(), scores.end());
    double ground = scores.front();
    for (std::size_t i = 0; i < scores.size() - scores.size() / ignored_one_in; ++i)
      ground = std::max(ground, scores[i] + std::log1p(-static_cast<double>(i) / static_cast<double>(scores.size())));
    return ground;
  }

  void advance(Trial& trial, bool is_first, Pcg& random, WeightedCounts& counts) const {
    const double weight = std::ldexp(1.0, -trial.level);
    if (!terms_.high_only) counts.add_content(trial.path.station.content(), weight);
    const Step step = trial.path.advance([&](const Packet& packet, std::int64_t slots) {
      // Under priority each class has a splitter of its own.
      if ((terms_.high_only || terms_.overtaken) && (packet.packet_class == high_class) != terms_.high_only) return;
      const TimeInService::Draw rest = laws_.rest_of_delay(packet, trial.path.inputs, random);
      counts.add_delay(packet.packet_class, slots + rest.slots, weight * rest.weight);
      if (is_first) counts.count_served(packet.packet_class);
    });
    if (!terms_.high_only) counts.add_losses(trial.path.lost, weight);
    constexpr double unsplit_levels = 1.5;  // the original path visits these levels often enough by itself
    trial.height = (trial.score.after(step, trial.path) - ground_) / std::numbers::ln2 - unsplit_levels;
    // Hysteresis: a path leaves a level only when it is a whole level below the threshold. This saves most of the
    // copying.
    while (trial.level > 0 && trial.height < trial.level - 1) --trial.level;
  }

  const Model& model_;
  const TrueLaws& laws_;
  ScoreTerms terms_;
  double ground_;
};

class SplittingEngine final : public Engine {
 public:
  SplittingEngine(const Model& model, const EngineOptions& options)
      : Engine(model),
        model_(model),
        laws_(*model_.slotted(), options.rare),
        top_(static_cast<int>(-std::log2(options.rare)) + spare_levels) {
    splitters_.emplace_back(model_, laws_, false, -std::log(options.rare));
    if (most_overtakers(*model.slotted()) == never)
      splitters_.emplace_back(model_, laws_, true, -std::log(options.rare));
    // The cost comes from a trial on streams of its own. It has few levels, since the cost of many varies too much.
    constexpr int levels = 12;
    constexpr double slots_a_level = 3e6;  // gives errors of a few percent
    const double trial = trial_length(model);
    constexpr double trial_over_warmup = 10;  // a cost need only be roughly right
    const Window window{.warmup = trial / trial_over_warmup, .length = trial};
    WeightedCounts unused(*model_.slotted());
    double slots = 0;
    for (const Splitter& splitter : splitters_)
      slots += trial + (splitter.run({}, window, levels, unused) - trial) * top_ / levels;
    length_ = std::ceil(slots_a_level * top_ * trial / slots / slot_cost(*model.slotted()));
  }

  [[nodiscard]] EngineTraits traits() const override { return {.name = "splitting", .default_length = length_}; }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    WeightedCounts counts(*model_.slotted());
    for (const Splitter& splitter : splitters_) splitter.run(key, window, top_, counts);
    return counts.tally(window.length);
  }

  [[nodiscard]] std::string caveat(const MetricEstimate& /*metric*/, double /*length*/) const override { return ""; }

 private:
  // Levels beyond the probability wanted, since the score is only roughly the logarithm of a state's rarity.
  static constexpr int spare_levels = 3;

  Model model_;
  TrueLaws laws_;
  int top_;
  std::deque<Splitter> splitters_;
  double length_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_splitting_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<SplittingEngine>(model, options);
}

}  // namespace slotq::sim
