#pragma once

#include <exception>
#include <optional>

#include "sim/rare/aim.hpp"
#include "sim/rare/switch_off.hpp"
#include "sim/rare/weighted_counts.hpp"

namespace slotq::sim {

// Thrown when the excursions have run more slots than allow_slots() permits.
class OutOfSlots : public std::exception {};

// Importance sampling over the cycles of the queue, as surveyed by Heidelberger, "Fast simulation of rare events in
// queueing and reliability models". An excursion is a copy of the untilted path that runs under the tilt from one state
// of the RestSet to the next. Its observations are weighted by the likelihood ratio.
//
// This main copy builds the queue up, and gives the content and the loss. Delays are treated separately, because most
// later arrivals do not delay a packet, and tilting them would only add variance. Every few slots the main copy is
// duplicated, and the duplicate follows the packets of those slots (a cohort) until their delays are known. Each packet
// is counted by exactly one copy.
class Excursions {
 public:
  Excursions(const Model& model, const TrueLaws& laws, const Aim& aim, double depth, Pcg& random,
             WeightedCounts& counts, const Window& window);

  // `weight` is the inverse of the probability with which this starting state was sampled.
  void run_from(const Path& start, double weight);

  [[nodiscard]] double slots_run() const { return slots_run_; }
  void allow_slots(double slots) { slots_allowed_ = slots; }

 private:
  struct Copy {
    Path path;
    double weight = 1;  // a factor on the likelihood ratio, from sampling the start and from Russian roulette
    std::int64_t high_departures = 0;
    bool tilted = true;                     // until its weight is far below the least probability wanted
    std::optional<SwitchOff> switch_off{};  // set only for the main copy, and only if Aim::switches_off()
  };

  // The packets that arrived from `first_slot` on, and whose delay is not yet known. Under reservation, a high packet's
  // delay depends on when an earlier high packet reserved its place. So if there are few places, it belongs to the
  // cohort of that earlier packet. High packets leave in order, so their sequence numbers identify them.
  struct Cohort {
    std::int64_t first_slot;
    std::int64_t end_slot = never;
    std::int64_t first_high = 0;
    std::int64_t end_high = never;
    std::array<std::int64_t, 2> present{};
  };

  bool set_laws(Copy& copy, Stage stage);
  [[nodiscard]] double weight_of(const Copy& copy) const;
  void count_delay(Copy& copy, const Packet& packet, std::int64_t slots, Cohort& cohort);
  [[nodiscard]] bool is_member(const Cohort& cohort, const Packet& packet, std::int64_t high_number) const;
  void follow(Cohort cohort);
  void copy_for_cohort();

  const TrueLaws& laws_;
  const Aim& aim_;
  const TiltPlan& plan_;
  std::int64_t overtakers_;
  bool by_places_;
  double log_floor_;
  Pcg& random_;
  WeightedCounts& counts_;
  const Window& window_;
  std::size_t strategy_ = 0;
  Copy main_copy_;
  Copy cohort_copy_;
  double slots_run_ = 0;
  double slots_allowed_ = INFINITY;
};

}  // namespace slotq::sim
