#pragma once

#include "analytic/general/delays/cohorts.hpp"

// The registration of the disciplines. Each follows a tagged packet of each class, or throws OutOfReach.
namespace slotq::analytic::general {

void follow_fifo(const DelayRequest& request);
void follow_lifo(const DelayRequest& request);
void follow_priority(const DelayRequest& request);
void follow_reservation(const DelayRequest& request);

// Under fifo and lifo, where a slot's packets go in in random order. `placing` tags each of a slot's packets.
struct RandomOrderRules {
  Overtaken overtaken;
  Rule later;
  Rule placing;
};
void follow_in_random_order(const DelayRequest& request, const RandomOrderRules& rules);

// In a buffer with a capacity, from the lineups. `overtaken_of` and `later_of` give each group's rules.
void follow_in_lineups(const DelayRequest& request, const std::function<Overtaken(int group)>& overtaken_of,
                       const std::function<Rule(int group)>& later_of);

// Under fifo, later packets go behind.
void place_all_behind(const Counts& admitted, int places, const Place& place);
// Tags each packet of a group in a slot whose packets go in in random order.
void for_each_random_position(const Counts& admitted, int group,
                              const std::function<void(const Counts& ahead, const Counts& behind, double)>& visit);

// Tags each packet of a group in a slot whose packets go in by class, with so many reserved places ahead of it.
Rule tagging_by_class(int group, int places_ahead);

}  // namespace slotq::analytic::general
