#include "model/formula/inputs.hpp"

#include <algorithm>
#include <memory>
#include <optional>

#include <fmt/core.h>
#include "model/error.hpp"
#include "model/formula/transforms.hpp"
#include "model/line_correlation.hpp"
#include "model/model.hpp"

namespace slotq::formula {
namespace {

// The law of a count, such as that of the packets in one slot of the steady state.
struct Count {
  double variance;
  std::function<Number(const Number&)> pgf;
};

Count count_with(const Distribution& law) {
  return {law.variance(),
          [shared = std::make_shared<Distribution>(law)](const Number& z) { return pgf_at(*shared, z); }};
}

Distribution mixture_of(const std::vector<double>& weights, const std::vector<Distribution>& laws) {
  law::Mixture mixture;
  for (std::size_t i = 0; i < laws.size(); ++i) {
    if (!(weights[i] > 0)) continue;
    mixture.weights.push_back(weights[i]);
    mixture.of.push_back(laws[i]);
  }
  return Distribution(std::move(mixture));
}

Count count_of(const IidArrivals& arrivals) { return count_with(arrivals.count); }

Count count_of(const ModulatedArrivals& arrivals) {
  const Count one = count_with(mixture_of(arrivals.stationary, arrivals.counts));
  const auto copies = static_cast<double>(arrivals.copies);
  return {copies * one.variance, [=](const Number& z) { return power(one.pgf(z), copies); }};
}

Count count_of(const DbmapArrivals& arrivals) {
  std::vector<Distribution> by_state;
  for (std::size_t state = 0; state < arrivals.stationary.size(); ++state) by_state.push_back(arrivals.count(state));
  return count_with(mixture_of(arrivals.stationary, by_state));
}

Count count_of(const RenewalArrivals& arrivals) {
  const double busy = 1 / arrivals.gap.mean();
  return count_with(mixture_of({1 - busy, busy}, {Distribution::constant(0), arrivals.size}));
}

// The packets of one slot, class by class with the highest first.
struct SlotLaw {
  double variance = 0;  // of all classes together
  std::vector<double> class_variances{};
  Supplied joint_pgf{};
};

SlotLaw independent(const std::vector<Count>& classes) {
  SlotLaw slot;
  for (const Count& count : classes) {
    slot.variance += count.variance;
    slot.class_variances.push_back(count.variance);
  }
  slot.joint_pgf = [classes](Arguments z) {
    Number product = 1;
    for (std::size_t i = 0; i < classes.size(); ++i) product = product * classes[i].pgf(z[i]);
    return product;
  };
  return slot;
}

// Arrivals that are not named below give only their means.
template <class Arrivals>
std::optional<SlotLaw> slot_law_of(const Arrivals& arrivals) {
  if constexpr (requires { count_of(arrivals); }) return independent({count_of(arrivals)});
  return std::nullopt;
}

std::optional<SlotLaw> slot_law_of(const IndependentArrivals& arrivals) {
  return independent({count_with(arrivals.high), count_with(arrivals.low)});
}

std::optional<SlotLaw> slot_law_of(const ClassArrivals& arrivals) {
  std::vector<Count> classes;
  for (auto one = arrivals.classes.rbegin(); one != arrivals.classes.rend(); ++one)
    classes.push_back(std::visit([](const auto& part) { return count_of(part); }, one->arrivals));
  return independent(classes);
}

std::optional<SlotLaw> slot_law_of(const MarkedArrivals& arrivals) {
  const Count total = count_with(arrivals.total);
  const auto thinned_variance = [&](double share) {
    return share == 0 ? 0 : share * share * total.variance + share * (1 - share) * arrivals.total.mean();
  };
  return SlotLaw{
      total.variance,
      {thinned_variance(arrivals.high_share), thinned_variance(1 - arrivals.high_share)},
      [total, share = rounded(arrivals.high_share)](Arguments z) { return total.pgf(z[1] + share * (z[0] - z[1])); }};
}

std::optional<SlotLaw> slot_law_of(const JointArrivals& arrivals) {
  const Matrix& pmf = arrivals.pmf;
  law::Table high{std::vector<double>(pmf.size())};
  law::Table low{std::vector<double>(pmf.front().size())};
  law::Table total{std::vector<double>(high.p.size() + low.p.size())};
  for (std::size_t i = 0; i < high.p.size(); ++i)
    for (std::size_t j = 0; j < low.p.size(); ++j) {
      high.p[i] += pmf[i][j];
      low.p[j] += pmf[i][j];
      total.p[i + j] += pmf[i][j];
    }
  const auto joint_pgf = [pmf](Arguments z) {
    Number sum;
    for (auto row = pmf.rbegin(); row != pmf.rend(); ++row) {
      Number of_row;
      for (auto entry = row->rbegin(); entry != row->rend(); ++entry) of_row = of_row * z[1] + rounded(*entry);
      sum = sum * z[0] + of_row;
    }
    return sum;
  };
  return SlotLaw{
      Distribution(total).variance(), {Distribution(high).variance(), Distribution(low).variance()}, joint_pgf};
}

std::optional<SlotLaw> slot_law_of(const TraceArrivals& arrivals) {
  if (!arrivals.if_iid) return std::nullopt;
  return std::visit([](const auto& part) { return slot_law_of(part); }, *arrivals.if_iid);
}

void add_arrivals(const std::string& name, const SlottedArrivals& arrivals, Inputs& inputs) {
  const std::vector<std::string> lowest_first = class_names(arrivals);
  inputs.figures[name + ".mean"] = arrival_rate(arrivals);
  for (PacketClass i = 0; i < lowest_first.size(); ++i)
    inputs.figures[name + "." + lowest_first[i] + ".mean"] = arrival_rate(arrivals, i);
  const std::optional<SlotLaw> found = std::visit([](const auto& part) { return slot_law_of(part); }, arrivals);
  if (!found) return;
  const auto slot = std::make_shared<SlotLaw>(*found);
  const std::size_t classes = slot->class_variances.size();
  inputs.figures[name + ".variance"] = slot->variance;
  inputs.functions[name + ".pgf"][classes] = slot->joint_pgf;
  inputs.functions[name + ".pgf"][1] = [=](Arguments z) { return slot->joint_pgf(std::vector(classes, z[0])); };
  for (std::size_t i = 0; i < lowest_first.size(); ++i) {
    const std::string own = name + "." + lowest_first[classes - 1 - i];
    inputs.figures[own + ".variance"] = slot->class_variances[i];
    inputs.functions[own + ".pgf"][1] = [=](Arguments z) {
      std::vector<Number> all(classes, 1);
      all[i] = z[0];
      return slot->joint_pgf(all);
    };
  }
}

void add_law(const std::string& name, const Distribution& law, Inputs& inputs) {
  inputs.figures[name + ".mean"] = law.mean();
  inputs.figures[name + ".variance"] = law.variance();
  inputs.functions[name + ".pgf"][1] = [count = count_with(law)](Arguments z) { return count.pgf(z[0]); };
}

// With a law for each class, that of all packets weighs them by their arrival rates.
void add_service(const std::string& name, const SlottedQueue& queue, Inputs& inputs) {
  if (queue.has_measured_sizes()) {  // which have no law
    inputs.figures[name + ".mean"] = offered_work(queue) / arrival_rate(queue.arrivals);
    return;
  }
  const std::vector<std::string> classes = class_names(queue.arrivals);
  std::vector<double> shares;
  std::vector<Distribution> laws;
  for (PacketClass i = 0; i < classes.size(); ++i) {
    add_law(name + "." + classes[i], queue.service.of(i), inputs);
    shares.push_back(arrival_rate(queue.arrivals, i) / arrival_rate(queue.arrivals));
    laws.push_back(queue.service.of(i));
  }
  if (!queue.service.by_class()) {
    add_law(name, queue.service.of(0), inputs);
  } else if (queue.has_exact_rates() && std::isnormal(arrival_rate(queue.arrivals))) {
    add_law(name, mixture_of(shares, laws), inputs);
  }
}

void add_line(const std::string& name, const Line& line, Inputs& inputs) {
  if (line.states() == 1) return;
  inputs.functions[name + ".correlation"][1] = [name, transitions = line.transitions](Arguments arguments) {
    const Number lag = centre(arguments[0]);
    if (is_undefined(lag)) return lag;
    const double whole = std::round(lag.real());
    if (varies(arguments[0]) || !is_negligible(lag - whole) || whole < 0 || whole > longest_lag)
      throw InputError(fmt::format("gives {}.correlation a lag of {:g}, but it must be a whole number from 0 to {}",
                                   name, lag.real(), longest_lag));
    const std::optional<double> correlation = state_correlation(transitions, static_cast<std::int64_t>(whole));
    return correlation ? rounded(*correlation) : undefined();
  };
}

void add_continuous(const ContinuousQueue& queue, Inputs& inputs) {
  if (queue.has_known_rate()) {
    inputs.figures["arrivals.mean"] = arrival_rate(queue);
  } else {
    inputs.figures.erase("load");
  }
  inputs.figures["service.mean"] = queue.service.mean();
  if (queue.service.states() > 1) return;
  const TimeLaw& law = queue.service.times.front();
  inputs.figures["service.variance"] = std::max(0.0, moment(law, 2) - moment(law, 1) * moment(law, 1));
  inputs.functions["service.lst"][1] = [law](Arguments s) { return lst_at(law, s[0]); };
}

}  // namespace

Inputs inputs_of(const Model& model) {
  Inputs inputs{.params = model.params, .figures = {{"load", model.load}}};
  if (model.continuous() != nullptr) {
    add_continuous(*model.continuous(), inputs);
    return inputs;
  }
  const std::vector<const SlottedQueue*> stations = model.stations();
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const std::string prefix = station_prefix(i);
    add_service(prefix + "service", *stations[i], inputs);
    add_line(prefix + "line", stations[i]->line, inputs);
    if (!stations[i]->has_exact_rates()) continue;
    add_arrivals(prefix + "arrivals", stations[i]->arrivals, inputs);
    inputs.figures.emplace(prefix + "load", offered_load(*stations[i]));
  }
  return inputs;
}

}  // namespace slotq::formula
