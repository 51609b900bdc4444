#include "sim/continuous/event_engine.hpp"

#include <fmt/core.h>

#include "model/error.hpp"
#include "sim/continuous/event_queue.hpp"
#include "sim/continuous/event_scales.hpp"
#include "sim/continuous/runs_to_overflow.hpp"

namespace slotq::sim {
namespace {

constexpr double most_service_cost = 3e6;  // in exponential draws; one service then takes about 10 ms

class EventEngine final : public Engine {
 public:
  explicit EventEngine(const Model& model)
      : Engine(model), transient_(model.transient), laws_(model), scales_(model, laws_) {
    for (const TimeSampler& sampler : laws_.service)
      if (sampler.cost() > most_service_cost)
        throw ModelError("service",
                         fmt::format("has a law that changes phase about {:.0e} times in one service, which is too "
                                     "often to simulate. Merge its fast phases, or use the exact side alone.",
                                     sampler.cost() / cost_of_phase));
    if (laws_.measured.time_to_overflow) overflow_.emplace(model, laws_, scales_);
  }

  [[nodiscard]] EngineTraits traits() const override { return scales_.traits(); }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    EventQueue queue(laws_, key);
    queue.run_for(window.warmup, window);
    queue.forget_measurements();
    queue.run_for(window.length, window);
    Tally tally = queue.tally(window.length);
    if (!window.with_transient) return tally;
    if (transient_ && !transient_->times.empty()) add_transient_runs(*transient_, key, window, tally);
    if (overflow_) overflow_->add_runs(key, window, tally);
    return tally;
  }

  [[nodiscard]] std::string caveat(const MetricEstimate& metric, double length) const override {
    return scales_.caveat(metric, length);
  }

 private:
  // The transient comes from independent runs, which together do half as much work as the replication's steady state.
  // A short replication makes no run to a distant time, so that the transient cannot outweigh the budget.
  void add_transient_runs(const Transient& transient, const StreamKey& key, const Window& window, Tally& tally) const {
    const double budget = window.length * scales_.work_rate() / 2;
    const double cost = transient.times.back().value * scales_.work_rate() + scales_.work_of_start(transient.content) +
                        static_cast<double>(transient.times.size());
    constexpr double largest_overrun = 20;  // of the budget, for the sake of a single run
    const auto runs = static_cast<std::int64_t>(std::max(budget / cost, cost <= largest_overrun * budget ? 1.0 : 0));
    EventQueue queue(laws_, key.branch(0));
    std::vector<Histogram> contents(transient.times.size());
    for (std::int64_t run = 0; run < runs; ++run) {
      queue.restart(transient.content, transient.state);
      double elapsed = 0;
      for (std::size_t i = 0; i < contents.size(); ++i) {
        const double just_after = transient.times[i].value * (1 + simultaneous);
        if (just_after > 0) queue.run_for(just_after - elapsed, window);
        elapsed = just_after;
        contents[i].add(queue.content());
      }
    }
    for (std::size_t i = 0; i < contents.size(); ++i)
      tally.quantities["content@" + transient.times[i].label] = contents[i].sample();
  }

  std::optional<Transient> transient_;
  EventLaws laws_;
  EventScales scales_;
  std::optional<RunsToOverflow> overflow_;
};

}  // namespace

std::unique_ptr<Engine> make_event_engine(const Model& model) { return std::make_unique<EventEngine>(model); }

}  // namespace slotq::sim
