#include "sim/planning/schedule.hpp"

#include <algorithm>

#include "sim/engine.hpp"
#include "sim/planning/pilot.hpp"

namespace slotq::sim {
namespace {

Schedule schedule_for(const EngineTraits& traits, double time_constant) {
  const double shortest = 100 * traits.time_unit;
  const double affordable = std::max(shortest, traits.default_length / 24);  // as long as the pilot's longest runs
  return {.engine = traits.name,
          .warmup = std::clamp(warmup_in_time_constants * time_constant, shortest, affordable),
          .time_unit = traits.time_unit,
          .default_length = traits.default_length};
}

}  // namespace

Schedule choose_schedule(const EngineTraits& traits, const Pilot& pilot) {
  return schedule_for(traits, std::max(pilot.relaxation, pilot.duration_age));
}

Schedule ScheduleBook::find_or_choose(std::uint64_t subject, const EngineTraits& traits, const Pilot& pilot) {
  const std::lock_guard lock(mutex_);
  const Schedule fresh =
      schedules_.of_first_release ? schedule_for(traits, pilot.memory) : choose_schedule(traits, pilot);
  return schedules_.by_subject.try_emplace(subject, fresh).first->second;
}

std::optional<Schedule> ScheduleBook::find(std::uint64_t subject) const {
  const std::lock_guard lock(mutex_);
  const auto found = schedules_.by_subject.find(subject);
  return found != schedules_.by_subject.end() ? std::optional(found->second) : std::nullopt;
}

bool ScheduleBook::of_first_release() const {
  const std::lock_guard lock(mutex_);
  return schedules_.of_first_release;
}

StoredSchedules ScheduleBook::stored() const {
  const std::lock_guard lock(mutex_);
  return schedules_;
}

void ScheduleBook::adopt(StoredSchedules schedules) {
  const std::lock_guard lock(mutex_);
  if (schedules.of_first_release == schedules_.of_first_release) schedules.by_subject.merge(schedules_.by_subject);
  schedules_ = std::move(schedules);
}

}  // namespace slotq::sim
