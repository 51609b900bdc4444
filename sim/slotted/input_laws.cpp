#include "sim/slotted/input_laws.hpp"

#include <algorithm>

namespace slotq::sim {
namespace {

Sampler coin(double p) { return Sampler(Distribution(law::Binomial{1, p})); }

void add_arrival_laws(InputLaws& laws, const IidArrivals& arrivals) { laws.total.emplace(arrivals.count); }

void add_arrival_laws(InputLaws& laws, const MarkedArrivals& arrivals) {
  laws.total.emplace(arrivals.total);
  laws.marks = coin(arrivals.high_share);
  laws.high_share = arrivals.high_share;
}

void add_arrival_laws(InputLaws& laws, const IndependentArrivals& arrivals) {
  laws.total.emplace(arrivals.low);
  laws.high.emplace(arrivals.high);
}

void add_arrival_laws(InputLaws& laws, const JointArrivals& arrivals) {
  law::Table cells;
  for (const std::vector<double>& row : arrivals.pmf) cells.p.insert(cells.p.end(), row.begin(), row.end());
  laws.joint.emplace(Distribution(cells));
  laws.joint_columns = std::ssize(arrivals.pmf.front());
  laws.joint_cells = std::ssize(cells.p);
}

void add_arrival_laws(InputLaws& laws, const SessionArrivals& arrivals) {
  for (const SessionKind& kind : arrivals.kinds)
    laws.kinds.push_back({CountLaw(kind.starts), Sampler(kind.length), Sampler(kind.rate), kind.packet_class});
}

}  // namespace

InputLaws::InputLaws(const SlottedQueue& queue) {
  std::visit([&](const auto& arrivals) { add_arrival_laws(*this, arrivals); }, queue.arrivals);
  service.emplace_back(queue.service.low);
  if (queue.service.by_class) service.emplace_back(queue.service.high);
  if (queue.line.always_accessible()) return;
  for (std::size_t state = 0; state < queue.line.states(); ++state) {
    access.push_back(coin(queue.line.access[state]));
    transitions.emplace_back(Distribution(law::Table{queue.line.transitions[state]}));
  }
  first_line_state = FineChoice(stationary_vector(queue.line.transitions));
}

bool InputLaws::are_constant() const {
  const auto constant = [](const Sampler& law) { return law.constant().has_value(); };
  const auto constant_count = [&](const CountLaw& law) {
    return constant(law.sizes) && (!law.gaps || constant(*law.gaps));
  };
  const auto constant_kind = [&](const SessionLaws& kind) {
    return constant_count(kind.starts) && constant(kind.length) && constant(kind.rate);
  };
  const auto all = [](const auto& laws, const auto& test) { return std::all_of(laws.begin(), laws.end(), test); };
  // Two classes, or several sessions, in one slot are put in random order.
  return !high && !joint && kinds.size() <= 1 && (!total || constant_count(*total)) && (!marks || constant(*marks)) &&
         all(kinds, constant_kind) && all(service, constant) && all(access, constant) && all(transitions, constant);
}

}  // namespace slotq::sim
