#include "sim/rare/excursion.hpp"

#include <algorithm>
#include <cmath>

namespace slotq::sim {
namespace {

// The tilt is switched off once a copy's weight is exp(margin) times smaller than the least probability wanted. The
// copy's later observations then contribute only about 1e-4 of that probability.
constexpr double margin = 9;
// Such copies are thinned by Russian roulette: one in this many survives, and its weight is multiplied by as much,
// which keeps the estimate unbiased. Their way back to rest then costs little beside the climbs.
constexpr std::int64_t survival = 16;

// The stage of a copy that follows a cohort to its departure.
Stage stage_of_cohort(bool is_held, bool was_held, bool can_be_overtaken) {
  if (is_held) return can_be_overtaken ? Stage::held_and_overtaken : Stage::held;
  if (was_held) return can_be_overtaken ? Stage::released_and_overtaken : Stage::released;
  return can_be_overtaken ? Stage::waiting_and_overtaken : Stage::waiting;
}

}  // namespace

Excursions::Excursions(const Model& model, const TrueLaws& laws, const Aim& aim, double depth, Pcg& random,
                       WeightedCounts& counts, const Window& window)
    : laws_(laws),
      aim_(aim),
      plan_(aim.plan),
      overtakers_(most_overtakers(*model.slotted())),
      by_places_(overtakers_ > 0 && overtakers_ <= few_places),
      log_floor_(-depth - margin),
      random_(random),
      counts_(counts),
      window_(window),
      main_copy_{Path(model, laws, random)},
      cohort_copy_(main_copy_) {}

void Excursions::run_from(const Path& start, double weight) {
  strategy_ = plan_.strategies() > 1 ? uniform_below(random_, static_cast<std::int64_t>(plan_.strategies())) : 0;
  main_copy_.path = start;
  main_copy_.weight = weight;
  main_copy_.high_departures = 0;
  main_copy_.tilted = true;
  if (aim_.switches_off()) main_copy_.switch_off.emplace(static_cast<std::int64_t>(-log_floor_), random_);
  const auto& station = main_copy_.path.station;
  const std::int64_t first_slot = station.slot();
  Cohort cohort{first_slot};
  double now = weight;
  for (bool is_over = false; !is_over;) {
    const double before = main_copy_.weight;
    if (!set_laws(main_copy_, plan_.building_up(station.phase(), station.content()))) return;
    if (!plan_.high_only()) counts_.add_content(station.content(), now * main_copy_.weight / before);
    const Step step = main_copy_.path.advance(
        [&](const Packet& packet, std::int64_t slots) { count_delay(main_copy_, packet, slots, cohort); });
    if (!plan_.high_only()) {
      now = weight_of(main_copy_);
      counts_.add_losses(main_copy_.path.lost, now);
    }
    cohort.present[0] += step.admitted[0];
    cohort.present[1] += step.admitted[1];
    is_over = aim_.rest.holds(main_copy_.path);
    const bool leaves_packets = is_over && aim_.rest.is_surveyed();
    if (station.slot() - cohort.first_slot < plan_.cohort_slots(cohort.first_slot - first_slot) && !leaves_packets)
      continue;
    cohort.end_slot = station.slot();
    cohort.end_high = by_places_ ? main_copy_.high_departures + main_copy_.path.present[1] + overtakers_ : 0;
    follow(cohort);
    cohort = {.first_slot = cohort.end_slot, .first_high = cohort.end_high};
  }
}

void Excursions::follow(Cohort cohort) {
  const auto is_waiting = [&](const Copy& copy) {
    if (overtakers_ == never) return cohort.present[plan_.high_only() ? 1 : 0] > 0;
    if (!by_places_) return cohort.present[0] + cohort.present[1] > 0;
    return cohort.present[0] > 0 ||
           (std::max(cohort.first_high, copy.high_departures) < cohort.end_high && copy.path.station.content() > 0);
  };
  if (!is_waiting(main_copy_)) return;
  copy_for_cohort();
  const auto& station = cohort_copy_.path.station;
  const bool was_held = station.phase() == Phase::accumulating;
  for (std::int64_t may_overtake = plan_.high_only() ? 0 : overtakers_; is_waiting(cohort_copy_);) {
    const bool is_held = station.phase() == Phase::accumulating;
    if (!set_laws(cohort_copy_, stage_of_cohort(is_held, was_held, may_overtake > 0))) return;
    const Step step = cohort_copy_.path.advance(
        [&](const Packet& packet, std::int64_t slots) { count_delay(cohort_copy_, packet, slots, cohort); });
    may_overtake -= step.admitted[1];
  }
}

// The service that a cohort waits for is tilted even if the main copy's tilt has been switched off. So the cohort's
// copy has no SwitchOff, and starts from the likelihood ratios of the main copy's mixture.
void Excursions::copy_for_cohort() {
  cohort_copy_ = main_copy_;
  if (!main_copy_.switch_off) return;
  PathInputs& inputs = cohort_copy_.path.inputs;
  for (std::size_t i = 0; i < plan_.strategies(); ++i)
    inputs.set_log_ratio(i, std::log(main_copy_.switch_off->ratio(i, inputs.log_ratios()[i])));
  cohort_copy_.switch_off.reset();
}

// Chooses the laws of the coming slot. Returns false if the copy is dropped.
bool Excursions::set_laws(Copy& copy, Stage stage) {
  window_.throw_if_stopped();
  ++slots_run_;
  if (slots_run_ > slots_allowed_) throw OutOfSlots();
  const std::span<const Tilt> tilts = plan_.tilts(stage, stage == Stage::climbing ? aim_.ladder.rung_of(copy.path) : 0);
  const auto& log_ratios = copy.path.inputs.log_ratios();
  if (copy.tilted && -*std::max_element(log_ratios.begin(), log_ratios.begin() + tilts.size()) < log_floor_) {
    if (uniform_below(random_, survival) > 0) return false;
    copy.weight *= survival;
    copy.tilted = false;
  }
  if (copy.switch_off)
    for (std::size_t i = 0; i < tilts.size(); ++i) copy.switch_off->update(i, log_ratios[i]);
  if (copy.tilted) {
    const bool is_off = copy.switch_off && copy.switch_off->is_off(strategy_);
    copy.path.inputs.use(is_off ? laws_.tilt() : tilts[strategy_], tilts);
  } else {
    copy.path.inputs.use({tilts[0].arrivals != nullptr ? laws_.tilt().arrivals : nullptr, laws_.tilt().server});
  }
  return true;
}

double Excursions::weight_of(const Copy& copy) const {
  double mixture = 0;
  for (std::size_t i = 0; i < plan_.strategies(); ++i) {
    const double log_ratio = copy.path.inputs.log_ratios()[i];
    mixture += copy.switch_off ? copy.switch_off->ratio(i, log_ratio) : std::exp(log_ratio);
  }
  return copy.weight * static_cast<double>(plan_.strategies()) / mixture;
}

// `high_number` counts the high packets that left before this one.
bool Excursions::is_member(const Cohort& cohort, const Packet& packet, std::int64_t high_number) const {
  if (by_places_ && packet.packet_class == high_class)
    return high_number >= cohort.first_high && high_number < cohort.end_high;
  return packet.arrival >= cohort.first_slot && packet.arrival < cohort.end_slot;
}

void Excursions::count_delay(Copy& copy, const Packet& packet, std::int64_t slots, Cohort& cohort) {
  const bool is_high = packet.packet_class == high_class;
  const std::int64_t high_number = copy.high_departures;
  if (is_high) ++copy.high_departures;
  if (!is_member(cohort, packet, high_number)) return;
  --cohort.present[low_or_high(packet.packet_class)];
  // Under priority each class has a plan of its own.
  if (overtakers_ == never && is_high != plan_.high_only()) return;
  const TimeInService::Draw rest = laws_.rest_of_delay(packet, copy.path.inputs, random_);
  counts_.add_delay(packet.packet_class, slots + rest.slots, weight_of(copy) * rest.weight);
}

}  // namespace slotq::sim
