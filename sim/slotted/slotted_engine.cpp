#include "sim/slotted/slotted_engine.hpp"

#include <cmath>

#include "sim/slotted/reference_run.hpp"
#include "sim/tuned/pipeline.hpp"

namespace slotq::sim {
namespace {

class SteadyStateEngine final : public SlottedEngine {
 public:
  SteadyStateEngine(const Model& model, const EngineOptions& options)
      : SlottedEngine(model, options, InputLaws(*model.slotted())) {
    if (!options.reference && TunedPipeline::covers(model)) tuned_.emplace(model_, laws_, kernels_);
  }

  [[nodiscard]] EngineTraits traits() const override {
    // Each kind of session, and each active one, costs about as much as the rest of a slot.
    double cost = 1;
    if (const auto* sessions = std::get_if<SessionArrivals>(&model_.slotted()->arrivals))
      for (const SessionKind& kind : sessions->kinds) cost += 0.1 + kind.starts.mean() * kind.length.mean();
    const double usual = !tuned_ || model_.transient ? 1e8 : 1e9;
    const double slots = std::max(100.0, usual / std::pow(10.0, std::floor(std::log10(cost))));
    return {.name = tuned_ ? "tuned" : "reference",
            .default_length = tuned_ || model_.transient || cost > 1 ? slots : 2 * slots,
            .input_memory = scales_.memory(),
            .deterministic = laws_.are_constant()};
  }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    std::optional<Tally> tally = tuned_ ? tuned_->replicate(key, window) : std::nullopt;
    if (!tally) tally = run_reference(model_, laws_, kernels_, key, window);
    if (model_.transient && window.with_transient)
      add_transient_runs(model_, *model_.transient, laws_, kernels_, key, window, *tally);
    return *std::move(tally);
  }

 private:
  std::optional<TunedPipeline> tuned_;
};

}  // namespace

std::unique_ptr<Engine> make_slotted_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<SteadyStateEngine>(model, options);
}

}  // namespace slotq::sim
