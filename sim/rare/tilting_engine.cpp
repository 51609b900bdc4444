// Importance sampling over the excursions of the queue. One path runs under the true laws and gives the states in
// which excursions start. From some of those a tilted copy runs until the queue is at rest again.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <list>
#include <numeric>

#include "sim/rare/excursion.hpp"
#include "sim/rare/rare_engines.hpp"

namespace slotq::sim {
namespace {

constexpr double copies_over_path = 6;  // in slots run
constexpr double fewest_slots = 5e7;
constexpr double most_slots = 1e9;
constexpr double whole_climbs = 3200;  // with one strategy

// A delay's probability is a share of the packets, which may themselves be rare.
double depth_for(const Model& model, double probability) {
  double rate = 1;
  for (const PacketClass packet_class : {low_class, high_class})
    if (const double own = arrival_rate(model.slotted()->arrivals, packet_class); own > 0) rate = std::min(rate, own);
  return std::min(500.0, -std::log(probability * rate));
}

// log(1 + the squared coefficient of variation) of the weights, from the sessions that are active when a level is
// passed. Each has been tilted for work that it has yet to bring. Their number is taken as Poisson.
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
      : Engine(model), model_(model), laws_(model_), depth_(depth_for(model, options.rare)) {
    aims_.emplace_back(model_, false, depth_);
    if (most_overtakers(*model.slotted()) == never) aims_.emplace_back(model_, true, depth_);
    double slots = 0;
    double cost = 1;
    for (Aim& aim : aims_) {
      const Costs costs = trial(aim.plan);
      aim.chance = std::min(1.0, copies_over_path / costs.a_slot);
      slots = std::max(slots, (model.slotted()->policy ? 3 : 1) * whole_climbs * std::sqrt(aim.plan.strategies()) *
                                  costs.whole_climb / (aim.chance * costs.a_slot));
      cost += aim.chance * costs.a_slot;
    }
    length_ = std::ceil(std::clamp(slots * cost, fewest_slots * cost / (1 + copies_over_path), most_slots) / cost);
  }

  [[nodiscard]] EngineTraits traits() const override { return {.name = "tilting", .default_length = length_}; }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    Pcg random = key.branch(1).stream(Purpose::arrivals);
    Path path(model_, laws_, random);
    path.warm_up(window);
    WeightedCounts counts;
    std::list<Excursions> excursions;
    std::vector<double> starts_to_skip;
    const auto gap = [&](const Aim& aim) {
      return std::floor(std::log(fine_uniform(random)) / std::log1p(-aim.chance));
    };
    for (const Aim& aim : aims_) {
      excursions.emplace_back(model_, laws_, aim.plan, depth_, random, counts, window);
      starts_to_skip.push_back(gap(aim));
    }
    for (auto left = static_cast<std::int64_t>(window.length); left > 0; --left) {
      window.throw_if_stopped();
      auto own = excursions.begin();
      auto skip = starts_to_skip.begin();
      for (auto aim = aims_.begin(); aim != aims_.end(); ++aim, ++own, ++skip) {
        if (!is_at_rest(path, aim->plan.high_only()) || (*skip)-- > 0) continue;
        own->run_from(path, 1 / aim->chance);
        counts.end_excursion();
        *skip = gap(*aim);
      }
      path.advance([&](const Packet& packet, std::int64_t /*delay*/) { ++counts.departed[packet.packet_class]; });
    }
    return counts.tally(model_, window.length);
  }

  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const override {
    const SlottedQueue& queue = *model_.slotted();
    const double theta = aims_.front().plan.theta();
    const ByClass z = packet_factors(queue, theta, false);
    if (!metric.quantity().is_sojourn && class_count(queue.arrivals) == 2 &&
        std::abs(std::log(z[0] / z[1])) > 0.05 * std::log(z[0]))
      return "the classes differ in their service, so the number of packets is not told by the work";
    if (session_spread(queue.arrivals, z) > 2.5) return "the tail comes from a few very long sessions";
    return rare_line_state(length);
  }

 private:
  // The line's state at the start of an excursion is not tilted, so a state from which the queue grows easily must
  // be met often enough by chance.
  [[nodiscard]] std::string rare_line_state(double length) const {
    const Line& line = model_.slotted()->line;
    const std::vector<double> stationary = stationary_vector(line.transitions);
    for (const Aim& aim : aims_) {
      const std::vector<double> ease = line_drain(line, aim.plan.theta()).vector;
      const double mean = std::inner_product(ease.begin(), ease.end(), stationary.begin(), 0.0);
      for (std::size_t i = 0; i < ease.size(); ++i)
        if (stationary[i] * ease[i] > 0.01 * mean && stationary[i] * aim.chance * length * (1 - model_.load) < 30)
          return fmt::format("the line's state {} matters to the tail, and was met too rarely", i + 1);
    }
    return "";
  }

  struct Aim {
    Aim(const Model& model, bool high_only, double depth) : plan(model, high_only, depth) {}

    TiltPlan plan;
    double chance = 1;  // that a start gets a tilted copy
  };

  // In slots run by the copies.
  struct Costs {
    double a_slot;       // of the path, if every start had a copy
    double whole_climb;  // the mean cost of the excursion in which a slot is run
  };

  // On streams of its own, so that the costs depend on the model alone.
  [[nodiscard]] Costs trial(const TiltPlan& plan) const {
    constexpr double enough = 1e6;
    Pcg random = StreamKey{}.stream(Purpose::warmup);
    Path path(model_, laws_, random);
    double starts = 1;
    for (; path.station.slot() < 200'000; path.advance()) starts += is_at_rest(path, plan.high_only()) ? 1 : 0;
    WeightedCounts unused;
    const Window endless;
    Excursions excursions(model_, laws_, plan, depth_, random, unused, endless);
    excursions.allow_slots(20 * enough);
    double count = 0;
    double squares = 0;
    try {
      for (; excursions.slots_run() < enough; ++count) {
        const double before = excursions.slots_run();
        excursions.run_from(Path(model_, laws_, random), 1);
        squares += std::pow(excursions.slots_run() - before, 2);
      }
    } catch (const OutOfSlots&) {
      throw NoTilt("one climb to that probability takes more than 2e7 slots");
    }
    return {starts / static_cast<double>(path.station.slot()) * excursions.slots_run() / count,
            squares / excursions.slots_run()};
  }

  Model model_;
  TrueLaws laws_;
  double depth_;
  std::list<Aim> aims_;
  double length_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_tilting_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<TiltingEngine>(model, options);
}

}  // namespace slotq::sim
