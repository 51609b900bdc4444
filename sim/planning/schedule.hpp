#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>

namespace slotq::sim {

struct EngineTraits;
struct Pilot;

// The choices that heuristics make for a job. The job's Plan follows from these and the budget by fixed rules. So a job
// that is stored with its schedule keeps its replications, whatever a later release or another machine would choose.
struct Schedule {
  std::string engine;
  double warmup = 0;  // unless the user gives one
  double time_unit = 1;
  double default_length = 0;

  bool operator==(const Schedule&) const = default;
};

// The schedules of one command's jobs, as results and checkpoints store them.
struct StoredSchedules {
  // The command was stored by the first release, which recorded no schedules. Those that are missing are chosen by
  // that release's rules, and its jobs keep the keys that they had there.
  bool of_first_release = false;
  std::map<std::uint64_t, Schedule> by_subject{};  // a digest of the model and the engine options

  bool operator==(const StoredSchedules&) const = default;
};

Schedule choose_schedule(const EngineTraits& traits, const Pilot& pilot);

// Gives each job of a command its stored schedule, and records the new ones. Any thread may call it.
class ScheduleBook {
 public:
  Schedule find_or_choose(std::uint64_t subject, const EngineTraits& traits, const Pilot& pilot);

  [[nodiscard]] std::optional<Schedule> find(std::uint64_t subject) const;
  [[nodiscard]] bool of_first_release() const;
  [[nodiscard]] StoredSchedules stored() const;
  // Before any job has run. These take the place of schedules that were adopted earlier for the same subjects.
  void adopt(StoredSchedules schedules);

 private:
  mutable std::mutex mutex_;
  StoredSchedules schedules_;
};

}  // namespace slotq::sim
