#include "sim/jobs/job.hpp"

#include <nlohmann/json.hpp>

#include "io/digest.hpp"
#include "sim/tuned/pipeline.hpp"

namespace slotq::sim {

namespace {

using nlohmann::json;

// Keys are digests of CBOR, whose objects are in the order of their names. Stored work is found by them, so none of
// the names or values below may change.
std::uint64_t digest_of(const json& value) {
  std::string bytes;
  json::to_cbor(value, bytes);
  return digest(bytes);
}

// What is simulated, and by which kind of engine.
json subject_of(const Model& model, const EngineOptions& options) {
  json engine{{"simd", ""}, {"reference", options.reference}};
  if (options.rare > 0) {
    engine["rare"] = options.rare;
    engine["rare_method"] = options.rare_method == RareMethod::tilting ? 0 : 1;
  }
  return {{"model", model.source}, {"data_digest", model.data_digest}, {"engine", engine}};
}

// Values that come from a pilot or a trial run are left out, since their last bits may differ between machines.
json plan_in_key(const Plan& plan, const SimulateOptions& options) {
  json identity{{"warmup", plan.warmup_is_automatic ? json() : json(plan.warmup)}};
  if (options.engine.rare > 0 && options.rare) {
    identity["effort"] = options.rare->effort;
  } else {
    identity["first_length"] = plan.first_length;
    identity["last_length"] = plan.last_length;
  }
  return identity;
}

json plan_in_key_of_first_release(const Plan& plan) {
  return {{"warmup", plan.warmup},
          {"slotted", true},
          {"first_length", plan.first_length},
          {"last_length", plan.last_length}};
}

}  // namespace

Job make_job(const Model& model, const Plan& plan, const SimulateOptions& options) {
  const bool of_first_release = options.schedules != nullptr && options.schedules->of_first_release();
  json identity = subject_of(model, options.engine);
  identity["seed"] = options.seed;
  identity["plan"] = of_first_release ? plan_in_key_of_first_release(plan) : plan_in_key(plan, options);
  return {model.source, model.data_digest, options.engine, options.seed, plan, model.folder, digest_of(identity)};
}

bool was_stored_as_readable(const Model& model, const SimulateOptions& options) {
  if (options.schedules == nullptr || model.slotted() == nullptr) return false;
  if (const auto stored = options.schedules->find(digest_of(subject_of(model, options.engine))))
    return stored->engine == "reference" || stored->engine == "trace";
  return options.schedules->of_first_release() && !TunedPipeline::took_in_first_release(model);
}

Schedule schedule_of(const Model& model, const SimulateOptions& options, const EngineTraits& traits,
                     const Pilot& pilot) {
  if (options.schedules == nullptr) return choose_schedule(traits, pilot);
  return options.schedules->find_or_choose(digest_of(subject_of(model, options.engine)), traits, pilot);
}

Pool Job::replicate(const Engine& simulator, std::int64_t index, const std::atomic<bool>* stop) const {
  const StreamKey streams{seed, static_cast<std::uint64_t>(index)};
  Window window = plan.window_of(streams);
  window.stop = stop;
  return Pool(simulator.replicate(streams, window));
}

}  // namespace slotq::sim
