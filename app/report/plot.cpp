#include "app/report/plot.hpp"

#include <algorithm>
#include <map>

#include "app/report/cells.hpp"
#include "app/report/chart.hpp"
#include "app/report/descriptions.hpp"
#include "app/report/study_table.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::report {
namespace {

// Tails are drawn down to here, which is about as far as a plain simulation can follow them.
constexpr double usual_tail_floor = 1e-9;
// A simulated point with a larger relative error has an interval that says little on a logarithmic axis.
constexpr double largest_drawn_error = 0.3;
// The markers of a curve divide its range into at most this many steps, so that they do not hide the line.
constexpr double marker_steps = 28;
constexpr double normal_quantile_95 = 1.96;
// On a linear axis, values this many times below the largest would be a pixel or two from 0.
constexpr double widest_linear_ratio = 300;

double number_at(const Json& list, std::size_t i) {
  return i < list.size() && list[i].is_number() ? list[i].get<double>() : NAN;
}

std::string joined_label(const std::string& first, const std::string& second) {
  return first + (first.empty() || second.empty() ? "" : ", ") + second;
}

// The unit for an axis, in brackets. It is empty unless all the names have the same one.
std::string unit_of(const Json& result, const std::vector<std::string>& names) {
  const Json descriptions = descriptions_of(result);
  const std::string unit = describe(descriptions, names.front()).unit;
  const auto has_that_unit = [&](const std::string& name) { return describe(descriptions, name).unit == unit; };
  return unit.empty() || !std::all_of(names.begin(), names.end(), has_that_unit) ? "" : " (" + unit + ")";
}

// Returns the last x that has something to show.
double fill_distribution(Curve& curve, const Json& point, const std::string& name, bool pmf, double floor) {
  const Json& exact = member(point["distributions"][name], "exact");
  const Json& sim = member(point["distributions"][name], "sim");
  const char* key = pmf ? "pmf" : "tail";
  const auto x_at = [](const Json& side, std::size_t i) {
    return side.contains("grid") ? number_at(side["grid"], i) : static_cast<double>(i);
  };
  double end = 0;
  for (std::size_t i = 0; i < member(exact, key).size(); ++i) {
    if (!(number_at(exact[key], i) >= floor / 10)) continue;
    curve.exact += fmt::format("{:g} {:.6g}\n", x_at(exact, i), number_at(exact[key], i));
    if (number_at(exact[key], i) >= floor) end = x_at(exact, i);
  }
  std::vector<std::size_t> usable;
  for (std::size_t i = 0; i < member(sim, key).size(); ++i)
    if (number_at(sim[key], i) > 0 &&
        number_at(sim["tail_std_error"], i) < largest_drawn_error * number_at(sim["tail"], i))
      usable.push_back(i);
  if (!usable.empty()) end = std::max(end, x_at(sim, usable.back()));
  double next = 0;
  for (const std::size_t i : usable) {
    if (x_at(sim, i) < next) continue;
    next = x_at(sim, i) + end / marker_steps;
    const double y = number_at(sim[key], i);
    const double half_width = pmf ? 0 : normal_quantile_95 * number_at(sim["tail_std_error"], i);
    curve.simulated += fmt::format("{:g} {:.6g} {:.6g} {:.6g}\n", x_at(sim, i), y, y - half_width, y + half_width);
  }
  const Json& pole = member(member(point.at("metrics"), metric_name(name, Statistic::pole)), "exact");
  const Json& residue = member(member(point["metrics"], metric_name(name, Statistic::residue)), "exact");
  if (!pole.is_number() || !residue.is_number() || exact.contains("grid")) return end;
  for (const double n : {0.0, end})
    curve.asymptote +=
        fmt::format("{:g} {:.6g}\n", n,
                    -residue.get<double>() * std::pow(pole.get<double>(), -n - 1) / (pmf ? 1 : pole.get<double>() - 1));
  return end;
}

// What the claims of a check say of one name at one point: each claim's number from 1, and its outcome there.
std::vector<std::pair<std::size_t, const Json*>> outcomes_about(const Json& result, const std::string& name,
                                                                std::size_t point) {
  std::vector<std::pair<std::size_t, const Json*>> outcomes;
  const Json& claims = member(result, "claims");
  for (std::size_t i = 0; i < claims.size(); ++i) {
    if (member(claims[i], "about") != name) continue;
    const Json& points = claims[i].at("points");
    const auto found =
        std::partition_point(points.begin(), points.end(), [&](const Json& at) { return at.at("point") < point; });
    if (found != points.end() && found->at("point") == point) outcomes.emplace_back(i + 1, &*found);
  }
  return outcomes;
}

std::string claimed_rows(const Json& curve, bool pmf) {
  const Json& values = member(curve, pmf ? "pmf" : "tail");
  std::string rows;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (number_at(values, i) > 0)
      rows +=
          fmt::format("{:g} {:.6g}\n", curve.contains("grid") ? number_at(curve["grid"], i) : static_cast<double>(i),
                      number_at(values, i));
  return rows;
}

// The power of ten down to which tails are drawn: the usual one, or as far as the simulation of a far tail goes.
double tail_floor(const Json& result, const std::vector<std::string>& names) {
  double least = usual_tail_floor;
  for (const Json* point : points_of(result))
    for (const std::string& name : names) {
      const Json& sim = member(member(member(*point, "distributions"), name), "sim");
      if (sim.contains("rare")) least = std::min(least, number_at(sim["tail"], sim["tail"].size() - 1));
    }
  constexpr double log_rounding = 1e-9;  // so that a power of ten is its own floor
  return std::pow(10.0, std::floor(std::log10(least) + log_rounding));
}

Chart distribution_chart(const Json& result, const std::vector<std::string>& names, bool pmf) {
  const double floor = tail_floor(result, names);
  Chart chart{(names.size() == 1 ? names[0] + " " : "") + "x" + unit_of(result, names), pmf ? "P(X = x)" : "P(X > x)"};
  chart.has_intervals = !pmf;
  double end = 1;
  const auto add_curve = [&](const Json& point, const std::string& name, const std::string& label) {
    if (member(point, "distributions").contains(name))
      end = std::max(end, fill_distribution(chart.curves.emplace_back(Curve{label}), point, name, pmf, floor));
  };
  const std::vector<const Json*> points = points_of(result);
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const std::string& name : names) {
      const std::string label =
          joined_label(names.size() > 1 || !result.contains("points") ? name : "", label_of(result, *points[i]));
      const std::size_t own_curve = chart.curves.size();
      add_curve(*points[i], name, label);
      // The first claim has the colour of what it is about.
      for (const auto& [number, outcome] : outcomes_about(result, name, i)) {
        if (own_curve == chart.curves.size() || !chart.curves.back().claimed.empty())
          chart.curves.push_back({joined_label(label, fmt::format("claim {}", number))});
        chart.curves.back().claimed = claimed_rows(member(*outcome, "curve"), pmf);
      }
      add_curve(member(*points[i], "if_iid"), name, joined_label(label, "if iid"));
    }
  chart.settings =
      fmt::format("set logscale y\nset format y '10^{{%T}}'\nset xrange [0:{:g}]\nset yrange [{:g}:1]\n", end, floor);
  if (floor < usual_tail_floor) chart.settings += "unset mytics\n";
  return chart;
}

// The left side of a claim, in the form of a metric.
Json entry_of_outcome(const Json& outcome) {
  Json entry{{"exact", member(outcome, "exact")}};
  if (!member(outcome, "std_error").is_number()) return entry;
  const double value = outcome.at("simulated");
  const double half_width = normal_quantile_95 * outcome["std_error"].get<double>();
  entry["sim"] = {{"estimate", value}, {"ci", {value - half_width, value + half_width}}};
  return entry;
}

// A metric's entry; an approximation or a param is drawn like an exact value.
Json entry_to_draw(const Json& result, std::size_t index, const std::string& name) {
  const Json& point = result.at("points").at(index);
  if (const Json& entry = metric_entry(point, name); !entry.is_null()) return entry;
  for (const auto& [number, outcome] : outcomes_about(result, name, index))
    if (result["claims"][number - 1].at("kind") == "value") return entry_of_outcome(*outcome);
  if (name.starts_with("approximate."))
    return {{"exact", member(member(member(point, "approximations"), name.substr(name.find('.') + 1)), "value")}};
  return member(point, "params").contains(name) && !point.contains("error") ? Json{{"exact", point["params"][name]}}
                                                                            : Json();
}

Chart path_chart(const Json& contents) {
  Curve curve{"one run"};
  for (std::size_t slot = 0; slot < contents.size(); ++slot)
    curve.exact += fmt::format("{} {:g}\n", slot, number_at(contents, slot));
  return {"slot", "content (packets)", "unset key\n", {curve}};
}

Chart metric_chart(const Json& result, const std::vector<std::string>& names) {
  const std::string x_name = result["over"][0];
  const auto is_mean = [descriptions = descriptions_of(result)](const std::string& name) {
    return describe(descriptions, name).statistic == Statistic::mean;
  };
  const std::string of_several = std::all_of(names.begin(), names.end(), is_mean) ? "mean" : "value";
  Chart chart{x_name, (names.size() == 1 ? names[0] : of_several) + unit_of(result, names)};
  std::map<std::string, std::size_t> positions;
  double least = INFINITY;
  double most = 0;
  const auto curve_named = [&](const std::string& label) -> Curve& {
    if (positions.emplace(label, chart.curves.size()).second) chart.curves.push_back({label});
    return chart.curves[positions[label]];
  };
  for (const std::string& name : names)
    for (std::size_t i = 0; i < result.at("points").size(); ++i) {
      const Json entry = entry_to_draw(result, i, name);
      if (entry.is_null()) continue;
      const Json& point = result["points"][i];
      const std::string rest = label_of(result, point, 1);
      const std::string label = joined_label(names.size() > 1 || rest.empty() ? name : "", rest);
      const std::string x = formatted(point.at("params").at(x_name), 12);
      // The first claim has the colour of what it is about.
      const auto outcomes = outcomes_about(result, name, i);
      for (const auto& [number, outcome] : outcomes) {
        const Json& claimed = member(*outcome, "claimed");
        if (!claimed.is_number()) continue;
        const bool is_first = number == outcomes.front().first;
        curve_named(is_first ? label : joined_label(label, fmt::format("claim {}", number))).claimed +=
            x + " " + formatted(claimed, 7) + "\n";
        least = std::min(least, claimed.get<double>());
      }
      Curve& curve = curve_named(label);
      const Json& sim = member(entry, "sim");
      const bool has_exact = member(entry, "exact").is_number();
      const bool has_sim = !sim.is_null() && !sim.contains("warning");
      if (has_exact) curve.exact += x + " " + formatted(entry["exact"], 7) + "\n";
      if (has_sim)
        curve.simulated += x + " " + formatted(sim["estimate"], 7) + " " + formatted(sim["ci"][0], 7) + " " +
                           formatted(sim["ci"][1], 7) + "\n";
      if (!has_exact && !has_sim) continue;
      const double y = has_exact ? entry["exact"] : sim["estimate"];
      least = std::min(least, y);
      most = std::max(most, y);
    }
  chart.settings = least > 0 && most > widest_linear_ratio * least ? "set logscale y\n"
                                                                   : "set offsets 0, 0, graph 0.01, graph 0.01\n";
  return chart;
}

// Unless it is told otherwise, the plot of a check shows what its first claim is about, and the others of that kind.
// A single value makes no curve.
PlotOptions with_claimed_names(const Json& result, PlotOptions options) {
  if (!options.names.empty()) return options;
  const bool draws_values = !member(result, "over").empty() && !options.pmf;
  std::optional<bool> are_values;
  for (const Json& claim : member(result, "claims")) {
    const bool is_value = member(claim, "kind") == "value";
    if (!claim.contains("about") || (is_value && !draws_values) || is_value != are_values.value_or(is_value)) continue;
    if (!are_values && claim["kind"] == "pmf") options.pmf = true;
    are_values = is_value;
    const std::string about = claim["about"];
    if (std::find(options.names.begin(), options.names.end(), about) == options.names.end())
      options.names.push_back(about);
  }
  return options;
}

}  // namespace

std::string plot_script(const Json& result, const PlotOptions& asked, const std::string& format) {
  const PlotOptions options = with_claimed_names(result, asked);
  if (result.contains("sample_path") && options.names.empty())
    return script_of(path_chart(result["sample_path"]), result.value("name", ""), format);
  const bool has_axis = !member(result, "over").empty();
  std::vector<std::string> names = shown_metrics(result, options.names);
  if (options.names.empty() && (!has_axis || options.pmf))
    for (std::string& name : names) name = describe(descriptions_of(result), name).quantity;
  const std::vector<const Json*> points = points_of(result);
  bool is_metric = false;
  for (std::size_t i = 0; has_axis && i < points.size(); ++i)
    is_metric |= !entry_to_draw(result, i, names[0]).is_null();
  const std::string script =
      script_of(is_metric ? metric_chart(result, names) : distribution_chart(result, names, options.pmf),
                points.empty() || points[0]->contains("variant") ? "" : points[0]->value("name", ""), format);
  if (script.empty())
    throw InputError(
        fmt::format("the result has nothing to plot for {}. With --show, name a distribution such as delay, or in a "
                    "sweep a metric such as delay.mean.",
                    comma_list(names)));
  return script;
}

}  // namespace slotq::report
