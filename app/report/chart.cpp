#include "app/report/chart.hpp"

#include <algorithm>
#include <map>

namespace slotq::report {
namespace {

// The markers of a claimed curve divide its range into at most this many steps.
constexpr double claim_marker_steps = 12;

// The ratio axis holds the whole interval of this share of the points. The widest intervals, at the end of a tail,
// are cut off, since they would hide an error of a few percent elsewhere.
constexpr double share_of_whole_intervals = 0.8;
// A wrong claim may be off by many orders of magnitude, and the main panel shows that better.
constexpr double farthest_claimed_ratio = 1;  // from 1
constexpr double narrowest_ratio_range = 1e-4;
constexpr double ratio_range_padding = 1.15;

Dots divided(const Dots& dots, const Dots& divisors) {
  std::map<double, double> divisor_at;
  for (const Dot& dot : divisors) divisor_at[dot.x] = dot.y;
  Dots ratios;
  for (const Dot& dot : dots) {
    const auto found = divisor_at.find(dot.x);
    if (found == divisor_at.end() || found->second == 0) continue;
    const double divisor = found->second;
    ratios.push_back({dot.x, dot.y / divisor, (divisor > 0 ? dot.low : dot.high) / divisor,
                      (divisor > 0 ? dot.high : dot.low) / divisor});
  }
  return ratios;
}

// How far the ratio axis reaches on each side of 1.
double reach_of_ratios(const std::vector<Curve>& curves) {
  double reach = narrowest_ratio_range;
  std::vector<double> interval_ends;
  for (const Curve& curve : curves) {
    for (const Dot& dot : curve.simulated) {
      const double end = std::max(std::abs(dot.low - 1), std::abs(dot.high - 1));
      interval_ends.push_back(end);
      const bool is_far_off = std::abs(dot.y - 1) > dot.high - dot.low;
      reach = std::max(reach, is_far_off ? end : 0);
    }
    for (const Dot& dot : curve.claimed) reach = std::max(reach, std::min(std::abs(dot.y - 1), farthest_claimed_ratio));
  }
  std::sort(interval_ends.begin(), interval_ends.end());
  if (!interval_ends.empty()) {
    const double whole = std::ceil(share_of_whole_intervals * static_cast<double>(interval_ends.size()));
    reach = std::max(reach, interval_ends[static_cast<std::size_t>(whole) - 1]);
  } else {
    for (const Curve& curve : curves)
      for (const Dot& dot : curve.without_interval) reach = std::max(reach, std::abs(dot.y - 1));
  }
  return ratio_range_padding * reach;
}

std::size_t number_in(std::vector<std::string>& seen, const std::string& text) {
  const auto number = static_cast<std::size_t>(std::find(seen.begin(), seen.end(), text) - seen.begin());
  if (number == seen.size()) seen.push_back(text);
  return number;
}

Families with_dashes_for(std::size_t part, const std::vector<Curve>& curves) {
  Families families;
  for (const Curve& curve : curves) {
    std::string rest;
    for (std::size_t i = 0; i < curve.parts.size(); ++i)
      if (i != part && !curve.parts[i].empty()) rest += (rest.empty() ? "" : ", ") + curve.parts[i];
    families.members.push_back({number_in(families.colours, rest), number_in(families.dashes, curve.parts[part])});
  }
  return families;
}

bool has_dots(const Curve& curve) {
  return !(curve.exact.empty() && curve.simulated.empty() && curve.without_interval.empty() && curve.claimed.empty());
}

}  // namespace

bool Chart::is_empty() const { return std::none_of(main.curves.begin(), main.curves.end(), has_dots); }

std::optional<Families> families_of(const std::vector<Curve>& curves) {
  constexpr std::size_t fewest_curves = 6;
  const auto is_apart = [&](const Curve& curve) {
    return !curve.claimed.empty() || curve.parts.size() != curves.front().parts.size();
  };
  if (curves.size() < fewest_curves || std::any_of(curves.begin(), curves.end(), is_apart)) return std::nullopt;
  std::optional<Families> best;
  for (std::size_t part = 0; part < curves.front().parts.size(); ++part) {
    Families families = with_dashes_for(part, curves);
    const std::size_t dashes = families.dashes.size();
    const bool is_whole = dashes * families.colours.size() == curves.size();
    if (is_whole && dashes > 1 && dashes <= dash_patterns && (!best || dashes < best->dashes.size()))
      best = std::move(families);
  }
  return best;
}

Dots thinned(const Dots& dots, double distance) {
  Dots kept;
  for (const Dot& dot : dots)
    if (kept.empty() || dot.x >= kept.back().x + distance) kept.push_back(dot);
  return kept;
}

Dots claim_markers(const Dots& claimed) {
  Dots sorted = claimed;
  std::sort(sorted.begin(), sorted.end(), [](const Dot& a, const Dot& b) { return a.x < b.x; });
  return sorted.empty() ? sorted : thinned(sorted, (sorted.back().x - sorted.front().x) / claim_marker_steps);
}

std::optional<Panel> ratios_of(const Panel& panel) {
  std::map<std::string, const Dots*> exact_by_label;
  for (const Curve& curve : panel.curves)
    if (!curve.exact.empty()) exact_by_label[curve.label] = &curve.exact;
  const bool has_exact = !exact_by_label.empty();

  Panel ratios{{has_exact ? "simulated / exact" : "simulated / claimed"}};
  for (const Curve& curve : panel.curves) {
    const Dots& own = has_exact ? curve.exact : curve.claimed;
    const Dots& divisors = exact_by_label.contains(curve.about) ? *exact_by_label[curve.about] : own;
    ratios.curves.push_back({.label = curve.label,
                             .simulated = divided(curve.simulated, divisors),
                             .without_interval = divided(curve.without_interval, divisors),
                             .claimed = has_exact ? divided(curve.claimed, divisors) : Dots(),
                             .parts = curve.claimed.empty() ? curve.parts : std::vector<std::string>()});
    if (!ratios.curves.back().claimed.empty()) ratios.y.label = "ratio to exact";
  }
  if (std::none_of(ratios.curves.begin(), ratios.curves.end(), has_dots)) return std::nullopt;
  const double reach = reach_of_ratios(ratios.curves);
  ratios.y.range = {1 - std::min(reach, ratio_range_padding), 1 + reach};
  return ratios;
}

}  // namespace slotq::report
