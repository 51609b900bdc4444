#include "model/features.hpp"

#include <algorithm>

namespace slotq {
namespace {

bool contains(const Features& features, const Feature& wanted) {
  return std::find(features.begin(), features.end(), wanted) != features.end();
}

std::string listed(const Features& features, const char* conjunction) {
  std::string text;
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (i > 0) text += i + 1 < features.size() ? ", " : conjunction;
    text += features[i].phrase;
  }
  return text;
}

}  // namespace

Features Coverage::obstacles(const Features& used) const {
  Features fewest = used;
  for (const Features& known : combinations_) {
    Features unknown = used;
    std::erase_if(unknown, [&](const Feature& feature) { return contains(known, feature); });
    if (unknown.size() < fewest.size()) fewest = unknown;
  }
  return fewest;
}

std::string Coverage::objection(const Features& used) const {
  const Features nearest = obstacles(used);
  if (nearest.empty()) return "";
  Features unknown = used;
  std::erase_if(unknown, [&](const Feature& feature) { return knows(feature); });
  if (!unknown.empty()) return "does not know " + listed(unknown, " or ");
  Features clashing = used;
  std::erase_if(clashing, [&](const Feature& feature) { return covers({nearest.front(), feature}); });
  return "does not know " + listed({nearest.front()}, "") + " together with " +
         (clashing.empty() ? "the other parts" : listed(clashing, " or "));
}

Features operator+(Features first, const Features& second) {
  for (const Feature& feature : second)
    if (!contains(first, feature)) first.push_back(feature);
  return first;
}

}  // namespace slotq
