#include "app/api/calls.hpp"

#include <fmt/core.h>
#include "app/command/flags.hpp"

namespace slotq::api {

void give_flag(const std::string& flag, const std::string& value, command::Invocation& invocation) {
  command::apply_flag(command::flag_named(flag, invocation), value, invocation);
}

void apply_params(const Model::Params& params, command::Invocation& invocation) {
  for (const auto& [param, value] : params) give_flag("--set", fmt::format("{}={}", param, value), invocation);
}

void apply_options(const Options& options, command::Invocation& invocation) {
  const auto give = [&](const char* flag, const auto& value) {
    if (value) give_flag(flag, fmt::format("{}", *value), invocation);
  };
  give("--seed", options.seed);
  give("--slots", options.slots);
  give("--duration", options.duration);
  give("--replications", options.replications);
  give("--warmup", options.warmup);
  give("--precision", options.precision);
  give("--precision-of", options.precision_of);
  give("--rare", options.rare);
  give("--rare-effort", options.rare_effort);
  give("--tail-to", options.tail_to);
  give("--work-limit", options.work_limit);
  if (options.exact_only) give_flag("--exact-only", "", invocation);
  if (options.sim_only) give_flag("--sim-only", "", invocation);
  give("--tolerance", options.tolerance);
  give("--threads", options.threads);
  invocation.run.simulate.stop = options.stop;
}

}  // namespace slotq::api
