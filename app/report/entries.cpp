#include "app/report/entries.hpp"

#include <algorithm>
#include <map>
#include "app/report/cells.hpp"

namespace slotq::report {

std::string estimate_cell(const Json& value, const Json& std_error) {
  if (!value.is_number()) return formatted(value, 7);
  const double estimate = value;
  const double error = std_error.is_number() ? std_error.get<double>() : 0;
  if (!(error > 0) || estimate == 0 || !std::isfinite(estimate / error)) return formatted(estimate, 7);
  const double whole_digits = std::floor(std::log10(std::abs(estimate))) + 1;
  const double digits = std::clamp(whole_digits - std::floor(std::log10(error)) + 1, 2.0, 10.0);
  constexpr double least_with_exponent = 1e7;  // a smaller number is easier to read written out
  if (digits <= whole_digits && std::abs(estimate) < least_with_exponent) return fmt::format("{:.0f}", estimate);
  return fmt::format("{:#.{}g}", estimate, static_cast<int>(digits));
}

std::string estimate_cell(const Json& sim) { return estimate_cell(member(sim, "estimate"), member(sim, "std_error")); }

std::string error_cell(const Json& sim) {
  if (!sim.contains("one_sided")) return formatted(member(sim, "std_error"), 2);
  const Json& ci = sim.at("ci");
  return ci.at(0) == 0 ? "< " + formatted(ci.at(1), 2) : "> " + formatted(ci[0], 9);
}

std::string deviation_cell(const Json& entry) {
  if (!member(entry, "deviation").is_number()) return formatted(member(entry, "deviation"), 0);
  const double deviation = entry["deviation"];
  constexpr double least_with_exponent = 1e6;
  return std::abs(deviation) < least_with_exponent ? fmt::format("{:+.1f}", deviation)
                                                   : fmt::format("{:+.1e}", deviation);
}

std::string caution_of(const Json& entry) {
  return formatted(entry.contains("reason") ? entry["reason"] : member(member(entry, "sim"), "warning"), 0);
}

bool is_alarming(const Json& entry) {
  const Json& verdict = member(entry, "verdict");
  return verdict == "disagree" || (verdict == "inconclusive" && entry.contains("deviation"));
}

std::vector<NamedEntry> entries_of(const Json& point) {
  std::vector<NamedEntry> entries;
  for (const char* kind : {"metrics", "formulas"})
    for (const auto& item : member(point, kind).items()) entries.push_back({item.key(), &item.value()});
  for (const auto& item : member(point, "distributions").items())
    entries.push_back({"the distribution of " + item.key(), &item.value()});
  for (const auto& item : member(point, "balances").items())
    entries.push_back({name_of_balance(point, item.key()), &item.value()});
  return entries;
}

std::string name_of_balance(const Json& point, const std::string& key) {
  static const std::map<std::string, std::string> laws{
      {"little", "Little's law"}, {"packets", "offered = served + lost"}, {"work", "work conservation"}};
  // The laws of a further station have its prefix.
  const std::size_t dot = key.find('.');
  const std::string law = dot == std::string::npos ? key : key.substr(dot + 1);
  const std::string station = dot == std::string::npos ? "" : key.substr(0, dot) + ": ";
  const bool has_further_exit = key == "packets" && member(point, "metrics").contains("abandonment");
  return station + (laws.contains(law) ? laws.at(law) : law) + (has_further_exit ? " + abandoned" : "");
}

std::string counted(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace slotq::report
