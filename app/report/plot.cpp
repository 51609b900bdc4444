#include "app/report/plot.hpp"

#include <algorithm>
#include <map>

#include <array>
#include "app/report/cells.hpp"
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
// Among more curves than this, nobody could tell whose asymptote a dashed line is.
constexpr std::size_t most_curves_with_asymptotes = 10;
constexpr double normal_quantile_95 = 1.96;
// On a linear axis, values this many times below the largest would be a pixel or two from 0.
constexpr double widest_linear_ratio = 300;

double number_at(const Json& list, std::size_t i) {
  return i < list.size() && list[i].is_number() ? list[i].get<double>() : NAN;
}

std::string joined_label(const std::string& first, const std::string& second) {
  return first + (first.empty() || second.empty() ? "" : ", ") + second;
}

// The parts of a curve's label: its name, the point's model, and its params from one of the axes on.
std::vector<std::string> label_parts(const std::string& name, const Json& result, const Json& point,
                                     std::size_t first_axis) {
  std::vector<std::string> parts{name, point.value("variant", "")};
  const Json& axes = member(result, "over");
  for (std::size_t i = first_axis; i < axes.size(); ++i)
    parts.push_back(label_of({{"over", Json::array({axes[i]})}}, {{"params", point.at("params")}}));
  return parts;
}

// The unit for an axis, in brackets. It is empty unless all the names have the same one.
std::string unit_of(const Json& result, const std::vector<std::string>& names) {
  const Json descriptions = descriptions_of(result);
  const std::string unit = describe(descriptions, names.front()).unit;
  const auto has_that_unit = [&](const std::string& name) { return describe(descriptions, name).unit == unit; };
  return unit.empty() || !std::all_of(names.begin(), names.end(), has_that_unit) ? "" : " (" + unit + ")";
}

// What several quantities have in common, such as "delay" for delay.high and delay.low; empty if nothing.
std::string common_quantity(const std::vector<std::string>& quantities) {
  std::string stem = quantities.front();
  const auto has_stem = [&](const std::string& name) { return name == stem || name.starts_with(stem + "."); };
  while (!stem.empty() && !std::all_of(quantities.begin(), quantities.end(), has_stem))
    stem.resize(stem.find('.') == std::string::npos ? 0 : stem.rfind('.'));
  return stem;
}

double x_of(const Json& side, std::size_t i) {
  return side.contains("grid") ? number_at(side["grid"], i) : static_cast<double>(i);
}

// A result has standard errors only for the tail. P(X = n) is the difference of two of its points, so the sum of
// their errors bounds its error, however the two are correlated.
double std_error_at(const Json& sim, std::size_t i, bool pmf) {
  const Json& errors = member(sim, "tail_std_error");
  return number_at(errors, i) + (pmf && i > 0 ? number_at(errors, i - 1) : 0);
}

// The points that rest on enough events to be drawn. Those without a usable error bar have no interval.
Dots simulated_dots(const Json& sim, bool pmf) {
  const Json& values = member(sim, pmf ? "pmf" : "tail");
  const Json& rare = member(sim, "rare");
  Dots dots;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double y = number_at(values, i);
    const double error = std_error_at(sim, i, pmf);
    const double tail = number_at(member(sim, "tail"), i);
    const bool tail_is_good = number_at(member(sim, "tail_std_error"), i) < largest_drawn_error * tail;
    if (!(y > 0 && (tail_is_good || error < largest_drawn_error * y))) continue;
    const bool has_warning = (rare.contains("from") && rare["from"] <= i ? rare : sim).contains("warning");
    const double half_width = !has_warning && error < largest_drawn_error * y ? normal_quantile_95 * error : NAN;
    dots.push_back({x_of(sim, i), y, y - half_width, y + half_width});
  }
  return dots;
}

// Returns the last x that has something to show.
double fill_distribution(Curve& curve, const Json& point, const std::string& name, bool pmf, double floor) {
  const Json& exact = member(point["distributions"][name], "exact");
  const Json& values = member(exact, pmf ? "pmf" : "tail");
  double end = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (number_at(values, i) >= floor / 10) curve.exact.push_back({x_of(exact, i), number_at(values, i)});
    if (number_at(values, i) >= floor) end = x_of(exact, i);
  }
  const Dots simulated = simulated_dots(member(point["distributions"][name], "sim"), pmf);
  if (!simulated.empty()) end = std::max(end, simulated.back().x);
  for (const Dot& dot : thinned(simulated, end / marker_steps))
    (std::isnan(dot.low) ? curve.without_interval : curve.simulated).push_back(dot);

  const Json& pole = member(member(point.at("metrics"), metric_name(name, Statistic::pole)), "exact");
  const Json& residue = member(member(point["metrics"], metric_name(name, Statistic::residue)), "exact");
  if (!pole.is_number() || !residue.is_number() || exact.contains("grid")) return end;
  const double z = pole;
  for (const double n : {0.0, end})
    curve.asymptote.push_back({n, -residue.get<double>() * std::pow(z, -n - 1) / (pmf ? 1 : z - 1)});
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

Dots claimed_dots(const Json& curve, bool pmf, double floor) {
  const Json& values = member(curve, pmf ? "pmf" : "tail");
  Dots dots;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (number_at(values, i) >= floor / 10) dots.push_back({x_of(curve, i), number_at(values, i)});
  return dots;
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

// The standard errors are left out, since they may be NaN, which equals nothing.
bool have_same_tails(const Json& first, const Json& second) {
  for (const auto& item : member(first, "distributions").items())
    for (const char* side : {"exact", "sim"})
      if (member(member(item.value(), side), "tail") !=
          member(member(member(member(second, "distributions"), item.key()), side), "tail"))
        return false;
  return member(first, "distributions").size() == member(second, "distributions").size();
}

// One of several models may lack the params that are swept, and then has the same distributions at every point.
bool ignores_the_grid(const std::vector<const Json*>& points, const Json& point) {
  return point.contains("variant") && std::all_of(points.begin(), points.end(), [&](const Json* other) {
           return other == &point || member(*other, "variant") != point["variant"] || have_same_tails(*other, point);
         });
}

Chart distribution_chart(const Json& result, const std::vector<std::string>& names, bool pmf) {
  const double floor = tail_floor(result, names);
  const std::string common = common_quantity(names);
  const std::string quantity = !common.empty() ? common : names.size() == 2 ? names[0] + " or " + names[1] : "value";
  Chart chart{{quantity + " x" + unit_of(result, names)},
              {{fmt::format("P({} {} x)", quantity, pmf ? '=' : '>'), true, {{floor, 1}}}}};
  if (pmf) chart.interval_meaning = "simulated, ≥ 95%";
  std::vector<Curve>& curves = chart.main.curves;
  double end = 1;
  const auto add_curve = [&](const Json& point, const std::string& name, const std::string& label) {
    if (member(point, "distributions").contains(name))
      end = std::max(end, fill_distribution(curves.emplace_back(Curve{label}), point, name, pmf, floor));
  };
  const std::vector<const Json*> points = points_of(result);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_one_curve = ignores_the_grid(points, *points[i]);
    if (is_one_curve && i > 0 && member(*points[i - 1], "variant") == points[i]->at("variant")) continue;
    for (const std::string& name : names) {
      const std::string shown_name = names.size() > 1 || !result.contains("points") ? name : "";
      const std::string label =
          joined_label(shown_name, is_one_curve ? points[i]->value("variant", "") : label_of(result, *points[i]));
      const std::size_t own_curve = curves.size();
      add_curve(*points[i], name, label);
      if (own_curve < curves.size()) {
        std::vector<std::string>& parts = curves.back().parts;
        parts = label_parts(shown_name, result, *points[i], 0);
        if (is_one_curve) std::fill(parts.begin() + 2, parts.end(), "");
      }
      // The first claim has the colour of what it is about.
      for (const auto& [number, outcome] : outcomes_about(result, name, i)) {
        if (own_curve == curves.size() || !curves.back().claimed.empty())
          curves.push_back({.label = joined_label(label, fmt::format("claim {}", number)), .about = label});
        curves.back().claimed = claimed_dots(member(*outcome, "curve"), pmf, floor);
      }
      add_curve(member(*points[i], "if_iid"), name, joined_label(label, "if iid"));
    }
  }
  for (Curve& curve : curves) std::erase_if(curve.claimed, [&](const Dot& dot) { return dot.x > end; });
  if (curves.size() > most_curves_with_asymptotes)
    for (Curve& curve : curves) curve.asymptote.clear();
  chart.x.range = {0, end};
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
    curve.exact.push_back({static_cast<double>(slot), number_at(contents, slot)});
  return {.x = {"slot"}, .main = {{"content (packets)"}, {curve}}, .has_key = false};
}

// The label of an axis that these metrics share, such as "mean delay" for those of two classes.
std::string label_of_metrics(const Json& result, const std::vector<std::string>& names) {
  constexpr std::size_t most_listed = 2;  // more names would not fit beside the axis, and the key has them all
  if (names.size() == 1) return names[0];
  const Json descriptions = descriptions_of(result);
  const Statistic statistic = describe(descriptions, names[0]).statistic;
  std::string word = statistic == Statistic::mean ? "mean " : statistic == Statistic::variance ? "variance of " : "";
  std::vector<std::string> quantities;
  for (const std::string& name : names) {
    const Described described = describe(descriptions, name);
    if (described.statistic != statistic) word.clear();
    quantities.push_back(described.quantity);
  }
  if (const std::string common = common_quantity(word.empty() ? names : quantities); !common.empty())
    return word + common;
  if (names.size() <= most_listed) return comma_list(names);
  return word.empty() ? names[0] + " and others" : word.substr(0, word.find(' '));
}

// Returns the value that stands for the entry, or NaN if it has none.
double add_entry(Curve& curve, double x, const Json& entry) {
  const Json& sim = member(entry, "sim");
  const Json& ci = member(sim, "ci");
  double y = NAN;
  if (member(sim, "estimate").is_number()) {
    const bool has_interval = !sim.contains("warning") && !std::isnan(number_at(ci, 0));
    // A probability with too few events has only a bound, and its estimate may be off by any factor.
    if (!sim.contains("one_sided")) y = sim["estimate"];
    if (has_interval) curve.simulated.push_back({x, sim["estimate"], number_at(ci, 0), number_at(ci, 1)});
    if (!has_interval && !std::isnan(y)) curve.without_interval.push_back({x, y});
  }
  if (!member(entry, "exact").is_number()) return y;
  curve.exact.push_back({x, entry["exact"]});
  return entry["exact"];
}

// A point's place on the x axis; NaN if it has none.
double abscissa_of(const Json& point, const std::string& name) {
  const Json& entry = metric_entry(point, name);
  for (const Json* value :
       {&member(member(point, "params"), name), &member(entry, "exact"), &member(member(entry, "sim"), "estimate")})
    if (value->is_number()) return *value;
  return name == "load" && member(point, "load").is_number() ? point["load"].get<double>() : NAN;
}

// The range of the points, with a margin, so that the first and the last interval do not lie on an axis.
std::optional<std::pair<double, double>> padded_range(const Json& result, const std::string& x_name) {
  constexpr double margin = 0.03;
  double first = INFINITY;
  double last = -INFINITY;
  for (const Json& point : result.at("points")) {
    if (point.contains("error")) continue;
    first = std::fmin(first, abscissa_of(point, x_name));
    last = std::fmax(last, abscissa_of(point, x_name));
  }
  if (!(first < last)) return std::nullopt;
  return std::pair(first - margin * (last - first), last + margin * (last - first));
}

Chart metric_chart(const Json& result, const std::vector<std::string>& names, const std::string& against) {
  const std::string x_name = against.empty() ? result["over"][0].get<std::string>() : against;
  const auto has_place = [&](const Json& point) { return !std::isnan(abscissa_of(point, x_name)); };
  if (std::none_of(result.at("points").begin(), result["points"].end(), has_place))
    throw InputError(
        fmt::format("--against is \"{}\", which no point of the result has. Name a param, a metric or load.", against));
  Chart chart{{x_name}, {{label_of_metrics(result, names) + unit_of(result, names)}}};
  std::vector<Curve>& curves = chart.main.curves;
  std::map<std::string, std::size_t> positions;
  double least = INFINITY;
  double most = 0;
  const auto curve_named = [&](const std::string& label) -> Curve& {
    if (positions.emplace(label, curves.size()).second) curves.push_back({label});
    return curves[positions[label]];
  };
  for (const std::string& name : names)
    for (std::size_t i = 0; i < result.at("points").size(); ++i) {
      const Json entry = entry_to_draw(result, i, name);
      const Json& point = result["points"][i];
      if (entry.is_null() || !has_place(point)) continue;
      const std::string rest = label_of(result, point, 1);
      const std::string shown_name = names.size() > 1 || rest.empty() ? name : "";
      const std::string label = joined_label(shown_name, rest);
      const double x = abscissa_of(point, x_name);
      curve_named(label).parts = label_parts(shown_name, result, point, 1);
      const double y = add_entry(curve_named(label), x, entry);
      least = std::fmin(least, y);
      most = std::fmax(most, y);
      // The first claim has the colour of what it is about.
      const auto outcomes = outcomes_about(result, name, i);
      for (const auto& [number, outcome] : outcomes) {
        const Json& claimed = member(*outcome, "claimed");
        if (!claimed.is_number()) continue;
        const bool is_first = number == outcomes.front().first;
        Curve& curve = curve_named(is_first ? label : joined_label(label, fmt::format("claim {}", number)));
        curve.claimed.push_back({x, claimed});
        if (!is_first) curve.about = label;
        least = std::min(least, claimed.get<double>());
      }
    }
  chart.x.range = padded_range(result, x_name);
  chart.main.y.is_logarithmic = least > 0 && most > widest_linear_ratio * least;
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

Chart with_axes(Chart chart, const PlotOptions& options) {
  PlotAxis& y = chart.main.y;
  if (const auto range = options.x_range) {
    chart.x.range = range;
    // A line to a point outside would show values that the curve does not have, if its pmf is 0 in between.
    const auto is_outside = [&](const Dot& dot) { return dot.x < range->first || dot.x > range->second; };
    for (Curve& curve : chart.main.curves)
      for (Dots* dots : {&curve.exact, &curve.simulated, &curve.without_interval, &curve.claimed})
        std::erase_if(*dots, is_outside);
    if (chart.is_empty()) throw InputError("no point of the plot lies within --x-range. Widen it, or leave it out.");
  }
  if (!options.y_label.empty()) y.label = options.y_label;
  if (options.y_range) y.is_logarithmic = y.is_logarithmic && options.y_range->first > 0;
  if (options.is_logarithmic == false) y.range.reset();
  y.is_logarithmic = options.is_logarithmic.value_or(y.is_logarithmic);
  if (options.y_range) y.range = options.y_range;
  const auto has_positive = [](const Curve& curve) {
    const auto is_positive = [](const Dot& dot) { return dot.y > 0; };
    const std::array all{&curve.exact, &curve.simulated, &curve.without_interval, &curve.claimed};
    return std::any_of(all.begin(), all.end(),
                       [&](const Dots* dots) { return std::any_of(dots->begin(), dots->end(), is_positive); });
  };
  const std::vector<Curve>& curves = chart.main.curves;
  if (y.is_logarithmic && (y.range ? y.range->first <= 0 : std::none_of(curves.begin(), curves.end(), has_positive)))
    throw InputError("a logarithmic axis needs values, and a --y-range, above 0. Give --y-scale linear.");
  return chart;
}

}  // namespace

std::vector<PlotOptions> split_by_unit(const Json& result, const PlotOptions& asked) {
  const PlotOptions options = with_claimed_names(result, asked);
  if (options.names.empty()) return {options};
  const Json descriptions = descriptions_of(result);
  std::vector<PlotOptions> plots;
  std::map<std::string, std::size_t> plot_of_unit;
  for (const std::string& name : options.names) {
    // The unit of a formula is not known, so it shares an axis only with calls of the same function.
    const std::string callee = name.substr(0, name.find('('));
    const std::string unit =
        callee != name ? callee.substr(callee.rfind('.') + 1) + "()" : describe(descriptions, name).unit;
    if (plot_of_unit.emplace(unit, plots.size()).second) plots.emplace_back(options).names.clear();
    plots[plot_of_unit[unit]].names.push_back(name);
  }
  return plots;
}

Chart chart_of(const Json& result, const PlotOptions& asked) {
  const PlotOptions options = with_claimed_names(result, asked);
  if (result.contains("sample_path") && options.names.empty()) {
    Chart chart = path_chart(result["sample_path"]);
    chart.title = result.value("name", "");
    return with_axes(std::move(chart), options);
  }
  const bool has_axis = !member(result, "over").empty();
  std::vector<std::string> names = shown_metrics(result, options.names);
  if (options.names.empty() && (!has_axis || options.pmf))
    for (std::string& name : names) name = describe(descriptions_of(result), name).quantity;
  const std::vector<const Json*> points = points_of(result);
  bool is_metric = false;
  for (std::size_t i = 0; has_axis && i < points.size(); ++i)
    is_metric |= !entry_to_draw(result, i, names[0]).is_null();
  if (!is_metric && !options.against.empty())
    throw InputError("--against needs a sweep, and a metric to --show. Leave it out to plot a distribution.");
  Chart chart =
      is_metric ? metric_chart(result, names, options.against) : distribution_chart(result, names, options.pmf);
  if (chart.is_empty() && !has_axis && !points.empty() && !metric_entry(*points.front(), names[0]).is_null())
    throw InputError(
        fmt::format("{} is one number, so a plot of it needs a sweep --over a param. Give that, or --show a "
                    "distribution such as delay.",
                    names[0]));
  if (chart.is_empty())
    throw InputError(
        fmt::format("the result has nothing to plot for {}. With --show, name a distribution such as delay, or in a "
                    "sweep a metric such as delay.mean.",
                    comma_list(names)));
  if (!points.empty() && !points[0]->contains("variant")) chart.title = points[0]->value("name", "");
  chart = with_axes(std::move(chart), options);
  if (options.ratio) chart.ratios = ratios_of(chart.main);
  return chart;
}

}  // namespace slotq::report
