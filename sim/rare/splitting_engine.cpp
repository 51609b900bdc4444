// Multilevel splitting, after Villén-Altamirano and Villén-Altamirano, "RESTART: a method for accelerating rare event
// simulations". A path that climbs to level k leaves a copy there, which lives until it falls from that level. A path
// at level k weighs 2^-k. That is unbiased for any score; the score decides only the variance.
#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

#include "sim/rare/rare_engines.hpp"
#include "sim/rare/splitting_score.hpp"
#include "sim/rare/tilt_plan.hpp"
#include "sim/rare/weighted_counts.hpp"

namespace slotq::sim {
namespace {

// Splitting by one score.
class Splitter {
 public:
  Splitter(const Model& model, const TrueLaws& laws, bool high_only, double depth)
      : model_(model), laws_(laws), terms_(*model.slotted(), high_only, depth) {
    // The least ground with P(score > ground + x) <= exp(-x) in a plain run, so that no level is crowded.
    Pcg random = StreamKey{}.stream(Purpose::warmup);
    Path path(model_, laws_, random);
    Score score(terms_);
    std::vector<double> scores(200'000);
    for (double& next : scores) next = score.after(path.advance(), path);
    std::sort(scores.begin(), scores.end());
    ground_ = scores.front();
    for (std::size_t i = 0; i < scores.size() - scores.size() / 100; ++i)
      ground_ = std::max(ground_, scores[i] + std::log1p(-static_cast<double>(i) / static_cast<double>(scores.size())));
  }

  // Returns the slots that all the copies ran.
  double run(const StreamKey& key, const Window& window, int top, WeightedCounts& counts) const {
    Pcg random = key.branch(terms_.high_only ? 3 : 2).stream(Purpose::arrivals);
    std::deque<Trial> trials{{Path(model_, laws_, random), Score(terms_)}};  // a stack whose storage is used again
    trials[0].path.warm_up(window);
    // Should the copies multiply without end, splitting stops. The weights stay right.
    const double most_slots = 2e6 + 20 * top * window.length;
    const auto end = trials[0].path.station.slot() + static_cast<std::int64_t>(window.length);
    double slots = 0;
    for (std::size_t depth = 0; depth > 0 || trials[0].path.station.slot() < end;) {
      Trial& trial = trials[depth];
      if (trial.level < top && trial.height >= trial.level + 1 && slots < most_slots) {
        ++trial.level;
        ++depth == trials.size() ? trials.emplace_back(trial) : trials[depth] = trial;
        trials[depth].born_at = trial.level;
        continue;
      }
      window.throw_if_stopped();
      ++slots;
      const bool was_raised = trial.level > 0;
      advance(trial, depth == 0, counts);
      // All the copies that the first path makes between two visits to the lowest level count as one excursion.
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

  void advance(Trial& trial, bool is_first, WeightedCounts& counts) const {
    const double weight = std::ldexp(1.0, -trial.level);
    if (!terms_.high_only) counts.content.add(trial.path.station.content(), weight);
    const Step step = trial.path.advance([&](const Packet& packet, std::int64_t delay) {
      const auto own = packet.packet_class;
      if (own == (terms_.high_only ? 0 : 1) && (terms_.high_only || terms_.overtaken)) return;
      counts.add_delay(own, delay, weight);
      counts.departed[own] += is_first ? 1 : 0;
    });
    if (!terms_.high_only) counts.lost += weight * static_cast<double>(step.lost);
    trial.height = (trial.score.after(step, trial.path) - ground_) / std::numbers::ln2 - 1.5;
    // A level is left only a whole level below its threshold, which saves most of the copying.
    while (trial.level > 0 && trial.height < trial.level - 1) --trial.level;
  }

  const Model& model_;
  const TrueLaws& laws_;
  ScoreTerms terms_;
  double ground_ = 0;
};

class SplittingEngine final : public Engine {
 public:
  SplittingEngine(const Model& model, const EngineOptions& options)
      : Engine(model), model_(model), laws_(model_), top_(static_cast<int>(-std::log2(options.rare)) + 3) {
    splitters_.emplace_back(model_, laws_, false, -std::log(options.rare));
    if (most_overtakers(*model.slotted()) == never)
      splitters_.emplace_back(model_, laws_, true, -std::log(options.rare));
    // The cost comes from a trial on streams of its own. It has few levels, since the cost of many varies too much.
    constexpr double trial = 2e5;
    constexpr int levels = 12;
    constexpr double slots_a_level = 3e6;
    WeightedCounts unused;
    double slots = 0;
    for (const Splitter& splitter : splitters_)
      slots +=
          trial + (splitter.run({}, {.warmup = trial / 10, .length = trial}, levels, unused) - trial) * top_ / levels;
    length_ = std::ceil(slots_a_level * top_ * trial / slots);
  }

  [[nodiscard]] EngineTraits traits() const override { return {.name = "splitting", .default_length = length_}; }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    WeightedCounts counts;
    for (const Splitter& splitter : splitters_) splitter.run(key, window, top_, counts);
    return counts.tally(model_, window.length);
  }

  [[nodiscard]] std::string caveat(const MetricEstimate& /*metric*/, double /*length*/) const override { return ""; }

 private:
  Model model_;
  TrueLaws laws_;
  int top_;
  std::vector<Splitter> splitters_;
  double length_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_splitting_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<SplittingEngine>(model, options);
}

}  // namespace slotq::sim
