#include "sim/slotted/slotted_engine.hpp"

#include <cmath>

#include "sim/slotted/readable_run.hpp"
#include "sim/tuned/pipeline.hpp"

namespace slotq::sim {
namespace {

class SteadyStateEngine final : public SlottedEngine {
 public:
  SteadyStateEngine(const Model& model, const EngineOptions& options) : SlottedEngine(model, options) {
    if (options.reference) return;
    const std::string objection = TunedPipeline::objection(model);
    if (objection.empty()) {
      tuned_.emplace(model_, laws_, kernels_);
    } else {
      note_ = "The tuned engine " + objection + ", so the slower readable engine ran.";
    }
  }

  [[nodiscard]] EngineTraits traits() const override {
    // The slots that take a second or two, if a slot has one count of arrivals.
    constexpr double tuned_slots = 1e9;
    constexpr double readable_slots = 1e8;
    const double cost = laws_.arrival_scales().cost;
    const double usual = !tuned_ || model_.transient ? readable_slots : tuned_slots;
    const double slots = std::max(100.0, usual / std::pow(10.0, std::floor(std::log10(cost))));
    return {.name = tuned_ ? "tuned" : "reference",
            .default_length = tuned_ || model_.transient || cost > 1 ? slots : 2 * slots,
            .input_memory = scales_.memory(),
            .deterministic = laws_.are_constant(),
            .note = note_};
  }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    const SlottedSetup setup{model_, catalogue(), laws_, kernels_};
    std::optional<Tally> tally = tuned_ ? tuned_->replicate(key, window) : std::nullopt;
    if (!tally) tally = run_readable(setup, key, window);
    if (model_.transient && window.with_transient) add_transient_runs(setup, *model_.transient, key, window, *tally);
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
