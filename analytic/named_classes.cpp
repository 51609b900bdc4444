#include "analytic/named_classes.hpp"

namespace slotq::analytic {
namespace {

std::string with_own_names(const std::string& text, const std::vector<std::string>& names) {
  const std::vector<std::string> usual = low_and_high();
  std::string renamed;
  for (std::size_t at = 0; at < text.size(); ++at) {
    renamed += text[at];
    if (text[at] != '.') continue;
    for (PacketClass i = 0; i < names.size(); ++i) {
      if (text.compare(at + 1, usual[i].size(), usual[i]) != 0) continue;
      renamed += names[i];
      at += usual[i].size();
      break;
    }
  }
  return renamed;
}

template <class Value>
void rename_keys(std::map<std::string, Value>& values, const std::vector<std::string>& names) {
  std::map<std::string, Value> renamed;
  for (auto& [name, value] : values) renamed.emplace(with_own_names(name, names), std::move(value));
  values = std::move(renamed);
}

}  // namespace

std::optional<Model> with_high_and_low(const Model& model) {
  const auto* named = model.slotted() != nullptr ? std::get_if<ClassArrivals>(&model.slotted()->arrivals) : nullptr;
  if (named == nullptr || named->classes.size() > 2) return std::nullopt;
  std::vector<Distribution> counts(2, Distribution::constant(0));
  for (PacketClass i = 0; i < named->classes.size(); ++i) {
    const auto* iid = std::get_if<IidArrivals>(&named->classes[i].arrivals);
    if (iid == nullptr) return std::nullopt;
    counts[i] = iid->count;
  }
  Model same = model;
  auto& queue = std::get<SlottedQueue>(same.queue);
  if (queue.patience.any()) queue.patience.by_class.resize(counts.size());
  queue.arrivals = IndependentArrivals{.high = counts[high_class], .low = counts[low_class]};
  return same;
}

Solution with_class_names(Solution solution, const Model& model) {
  const std::vector<std::string> names = class_names(model.slotted()->arrivals);
  rename_keys(solution.metrics, names);
  rename_keys(solution.distributions, names);
  rename_keys(solution.approximations, names);
  for (std::string& note : solution.notes) note = with_own_names(note, names);
  return solution;
}

}  // namespace slotq::analytic
