#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace slotq::sim {

class JobStore;
class ScheduleBook;

// Run until the 95% half-width of a metric is at most `relative` times the metric.
struct Precision {
  double relative = 0.01;
  std::string metric = "delay.mean";
};

// Whatever is left unset is chosen from the model and a pilot run.
struct Budget {
  std::optional<double> length{};  // measured slots or time, over all replications; with a precision, the most
  std::optional<std::int64_t> replications{};
  std::optional<double> warmup{};
  std::optional<Precision> precision{};
};

enum class RareMethod : std::uint8_t { tilting, splitting };

// Also estimate the tails and the loss down to a probability.
struct Rare {
  double probability = 1e-9;
  double effort = 1;                   // a factor on the work spent on that
  std::optional<RareMethod> method{};  // by default tilting, and then splitting for what that did not reach
};

struct EngineOptions {
  std::string simd = "auto";  // or "off", or a vector target by name; the results are the same
  bool reference = false;     // use the readable engine also where the tuned one applies
  double rare = 0;            // if above 0, the engine is one for Rare::probability
  RareMethod rare_method = RareMethod::tilting;
  bool was_readable = false;  // the job was stored with the readable engine and no jumps of its line, and stays so
};

// One of `count` parts of a job, from 1.
struct Shard {
  std::int64_t index = 1;
  std::int64_t count = 1;
};

struct SimulateOptions {
  std::uint64_t seed = 1;
  Budget budget{};
  EngineOptions engine{};
  std::optional<Shard> shard{};
  std::optional<std::int64_t> only_replication{};     // from 0
  JobStore* store = nullptr;                          // keeps finished replications, and shares out open ones
  const std::atomic<bool>* stop = nullptr;            // once true, the run ends with what it has
  std::function<void(double share_done)> progress{};  // called from any thread, one call at a time
  std::optional<Rare> rare{};
  ScheduleBook* schedules = nullptr;  // has those of a stored command, and records the new ones
};

}  // namespace slotq::sim
