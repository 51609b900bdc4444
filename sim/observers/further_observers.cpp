#include "sim/observers/further_observers.hpp"

#include <algorithm>

namespace slotq::sim {
namespace {

template <class... Observers>
void add_wanted(const SlottedQueue& queue, const Catalogue& catalogue,
                std::vector<std::variant<Observers...>>& wanted) {
  const auto add = [&](auto observer) {
    if (observer.is_in(catalogue)) wanted.emplace_back(std::move(observer));
  };
  (add(Observers(queue)), ...);
}

}  // namespace

std::vector<FurtherObserver> further_observers(const SlottedQueue& queue, const Catalogue& catalogue) {
  std::vector<FurtherObserver> wanted;
  add_wanted(queue, catalogue, wanted);
  return wanted;
}

AllObservers::AllObservers(const SlottedQueue& queue, const Catalogue& catalogue, bool arrivals_end)
    : queue_(queue),
      arrivals_end_(arrivals_end),
      usual_(queue, arrivals_end),
      further_(further_observers(queue, catalogue)) {}

bool AllObservers::need_sizes_on_admission() const {
  return std::any_of(further_.begin(), further_.end(),
                     [](const FurtherObserver& observer) { return std::holds_alternative<WorkObserver>(observer); });
}

void AllObservers::start_measuring() {
  usual_ = UsualObservers(queue_, arrivals_end_);
  for (FurtherObserver& observer : further_) std::visit([](auto& one) { one.start_measuring(); }, observer);
}

Tally AllObservers::tally(const RunEnd& end) {
  Tally tally = usual_.tally();
  for (FurtherObserver& observer : further_) std::visit([&](auto& one) { one.report(tally, end); }, observer);
  return tally;
}

}  // namespace slotq::sim
