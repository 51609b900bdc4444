#include "analytic/general/parts/lineups.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/general/parts/population.hpp"

namespace slotq::analytic::general {
namespace {

constexpr char reserved_place = groups;  // a packet is written as its group

}  // namespace

Lineups::Lineups(std::optional<int> places, bool services_differ, Budget& budget)
    : places_(places), keeps_groups_(!places || services_differ), budget_(budget) {
  number_of("");
  initial_ = number_of(std::string(places.value_or(0), reserved_place));
}

int Lineups::number_of(const std::string& lineup) {
  budget_.spend(price::transition + static_cast<double>(lineup.size()));
  const int number = lineups_(lineup);
  if (number == std::ssize(facts_)) {
    const auto places = std::count(lineup.begin(), lineup.end(), reserved_place);
    facts_.push_back({.packets = static_cast<int>(std::ssize(lineup) - places)});
  }
  return number;
}

double Lineups::count(double most_packets, double used_groups) const {
  if (!places_) return populations(most_packets, used_groups + 1);
  return keeps_groups_ ? std::pow(used_groups, most_packets) : populations(most_packets, *places_ + 2);
}

std::size_t Lineups::position_for(const std::string& lineup, int group) const {
  if (places_) return group > 0 ? std::min(lineup.find(reserved_place), lineup.size()) : lineup.size();
  return std::find_if(lineup.begin(), lineup.end(), [&](char other) { return other < group; }) - lineup.begin();
}

std::string Lineups::joined(int lineup, int group) const {
  std::string longer = lineups_[lineup];
  const std::size_t position = position_for(longer, group);
  const bool fills_place = places_ && position < longer.size();
  longer.replace(position, fills_place ? 1 : 0, 1, static_cast<char>(keeps_groups_ ? group : 0));
  return longer;
}

int Lineups::with(int lineup, int group) {
  if (facts_[lineup].with[group] == unknown) {
    const bool renews_place = group > 0 && places(lineup) > 0;
    const int longer = number_of(joined(lineup, group) + std::string(renews_place ? 1 : 0, reserved_place));
    facts_[lineup].with[group] = longer;
  }
  return facts_[lineup].with[group];
}

int Lineups::with_overtaker(int lineup, int group) {
  return places_ ? number_of(joined(lineup, group)) : with(lineup, group);
}

int Lineups::ahead_of_next(int lineup, int group) {
  if (facts_[lineup].ahead[group] == unknown) {
    const int ahead = number_of(lineups_[lineup].substr(0, position_for(lineups_[lineup], group)));
    facts_[lineup].ahead[group] = ahead;
  }
  return facts_[lineup].ahead[group];
}

std::pair<int, int> Lineups::take(int lineup) {
  if (facts_[lineup].taken.first == unknown) {
    std::string shorter = lineups_[lineup];
    const std::size_t first = shorter.find_first_not_of(reserved_place);
    const int group = static_cast<unsigned char>(shorter[first]);
    const int rest = number_of(shorter.erase(first, 1));
    facts_[lineup].taken = {group, rest};
  }
  return facts_[lineup].taken;
}

}  // namespace slotq::analytic::general
