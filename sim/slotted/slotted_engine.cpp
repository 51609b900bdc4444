#include "sim/slotted/slotted_engine.hpp"

#include <cmath>

#include "sim/slotted/readable_run.hpp"
#include "sim/tuned/pipeline.hpp"

namespace slotq::sim {
namespace {

// A single server admits about one packet a slot at most. Each further one that a station takes in costs as much again.
double cost_of_crowds(const SlottedQueue& queue) {
  const double offered = arrival_rate(queue.arrivals);
  const double load = offered_load(queue);
  const double admitted = queue.patience.any() || load <= 1 ? offered : offered / load;
  return admitted > 2 ? admitted : 0;
}

class SteadyStateEngine final : public SlottedEngine {
 public:
  SteadyStateEngine(const Model& model, const EngineOptions& options) : SlottedEngine(model, options) {
    if (options.reference || options.stored_engine == "reference") return;
    const std::string objection = options.stored_engine == "tuned" && TunedPipeline::took_in_first_release(model)
                                      ? ""
                                      : TunedPipeline::objection(setup_);
    if (objection.empty()) {
      tuned_.emplace(setup_);
    } else {
      note_ = "The tuned engine " + objection + ", so the slower readable engine ran.";
    }
  }

  [[nodiscard]] EngineTraits traits() const override {
    // The slots that take a second or two, if a slot has one count of arrivals.
    constexpr double tuned_slots = 1e9;
    constexpr double readable_slots = 1e8;
    double cost = setup_.first().laws.arrival_scales().cost + static_cast<double>(setup_.model.then.size());
    double memory = 0;
    for (const SlottedSetup::OfStation& station : setup_.stations) {
      cost += cost_of_crowds(station.queue);
      memory = std::max(memory, station.scales.memory());
    }
    const double usual = !tuned_ || tuned_->has_scalar_loop() || setup_.model.transient ? readable_slots : tuned_slots;
    const double slots = std::max(100.0, usual / std::pow(10.0, std::floor(std::log10(cost))));
    const double cheap_slots = tuned_ ? (tuned_->has_scalar_loop() ? 3 * slots : slots) : 2 * slots;
    return {.name = tuned_ ? "tuned" : "reference",
            .default_length = setup_.model.transient || cost > 1 ? slots : cheap_slots,
            .input_memory = memory,
            .deterministic = setup_.model.then.empty() && setup_.first().laws.are_constant(),
            .note = note_,
            .of_open_stability = setup_.model.of_open_stability};
  }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    std::optional<Tally> tally = tuned_ ? tuned_->replicate(key, window) : std::nullopt;
    if (!tally) tally = run_readable(setup_, key, window);
    if (setup_.model.transient && window.with_transient)
      add_transient_runs(setup_, *setup_.model.transient, key, window, *tally);
    return *std::move(tally);
  }

 private:
  std::optional<TunedPipeline> tuned_;
  std::string note_;
};

}  // namespace

std::unique_ptr<Engine> make_slotted_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<SteadyStateEngine>(model, options);
}

}  // namespace slotq::sim
