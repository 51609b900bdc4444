#include "analytic/general/parts/modes.hpp"

#include <algorithm>

namespace slotq::analytic::general {

Modes::Modes(const std::optional<Policy>& policy, Budget& budget) {
  if (!policy) return;
  threshold_ = policy->threshold();
  timer_ = policy->t;
  if (policy->vacation) vacation_ = clock_of(policy->vacation->law, budget);
  single_vacation_ = policy->single_vacation;
  if (policy->setup && policy->setup->law.max() != 0) {
    setup_ = clock_of(policy->setup->law, budget);
    setup_chance_ = policy->setup->law.tail(0);
    no_setup_chance_ = policy->setup->law.pmf(0);
  }
  first_vacation_ = first_timer + timer_.value_or(0);
  first_setup_ = first_vacation_ + static_cast<int>(vacation_.size());
  when_emptied_ = vacation_.empty() ? waiting : first_vacation_;
}

double Modes::off_states(double contents) const {
  const double waits = threshold_ ? std::min<double>(*threshold_, contents) : contents;
  return waits * timer_.value_or(1) + contents * static_cast<double>(vacation_.size() + setup_.size());
}

void Modes::add_call(double p, std::vector<Branch>& modes) const {
  if (no_setup_chance_ > 0) modes.push_back({on, p * no_setup_chance_});
  if (setup_chance_ > 0) modes.push_back({first_setup_, p * setup_chance_});
}

std::vector<Branch> Modes::next(int mode, int counted) const {
  const bool has_enough = threshold_ && counted >= *threshold_;
  std::vector<Branch> modes;
  if (mode < first_vacation_) {
    const int slots_since_first = mode == waiting ? 0 : mode - first_timer + 1;
    const bool timer_runs = timer_ && counted > 0;
    if (has_enough || (timer_runs && slots_since_first == *timer_))
      add_call(1, modes);
    else
      modes.push_back({timer_runs ? first_timer + slots_since_first : waiting, 1});
    return modes;
  }
  const int first = is_setting_up(mode) ? first_setup_ : first_vacation_;
  const Tick& tick = (is_setting_up(mode) ? setup_ : vacation_)[mode - first];
  for (const Branch& branch : tick.goes_on) modes.push_back({first + branch.to, branch.p});
  if (tick.ends == 0) return modes;
  if (is_setting_up(mode))
    modes.push_back({on, tick.ends});
  else if (has_enough)
    add_call(tick.ends, modes);
  else
    modes.push_back({single_vacation_ ? waiting : first_vacation_, tick.ends});
  return modes;
}

}  // namespace slotq::analytic::general
