#include "app/report/inconclusive.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>
#include "app/report/cells.hpp"
#include "app/report/entries.hpp"

namespace slotq::report {
namespace {

// A run whose warning names no length is advised to be this many times longer, which cuts its errors tenfold.
constexpr double usual_lengthening = 100;
// An error bar needs 25 independent events, but a count from a short run may be several times too high.
constexpr double advised_events = 1000;
// The simulator asks for 100 memories and 8 time constants. The pilot's estimates of both are rough.
constexpr double advised_memories = 2000;
constexpr double advised_time_constants = 30;
constexpr double advised_replications = 100;

// Zero where a flag can stay as it is.
struct Advice {
  const char* length_flag = "--slots";
  double length = 0;
  double warmup = 0;
  double replications = 0;

  void include(const Advice& other) {
    *this = {other.length_flag, std::max(length, other.length), std::max(warmup, other.warmup),
             std::max(replications, other.replications)};
  }
};

// What keeps one point or one claim from a verdict.
struct Obstacle {
  std::string why;
  std::optional<Advice> advice{};  // nothing if no budget is known to help
  std::string otherwise{};         // what the user is told then
};

// The number that follows these words in a warning, or 0.
double number_after(std::string_view warning, std::string_view words) {
  double number = 0;
  if (const std::size_t at = warning.find(words); at != std::string_view::npos)
    std::from_chars(warning.data() + at + words.size(), warning.data() + warning.size(), number);
  return number;
}

double number_or_zero(const Json& value) { return value.is_number() ? value.get<double>() : 0; }

// To one digit.
std::string rounded_up(double value) {
  constexpr double rounding = 1e-9;
  const double decade = std::pow(10.0, std::floor(std::log10(value)));
  return fmt::format("{:.0e}", std::ceil(value / decade - rounding) * decade);
}

bool mentions(const std::string& text, std::string_view words) { return text.find(words) != std::string::npos; }

// A result stores a warning only as text, which names the flags to raise and often their values. One warning can hide
// the next, so the advice also meets the conditions that every run must meet.
Advice advice_for(const Json& point, const std::string& warning) {
  const Json& run = point.at("simulation");
  const std::string flag = run.contains("slots") ? "--slots" : "--duration";
  const double length = run.at(flag.substr(2));
  const double memory = number_or_zero(member(run, "memory"));
  Advice advice{.length_flag = run.contains("slots") ? "--slots" : "--duration",
                .length = std::max(number_after(warning, flag + " to "), number_after(warning, flag + " ")),
                .warmup = number_after(warning, "--warmup ")};
  if (mentions(warning, "Raise --replications")) advice.replications = advised_replications;
  if (advice.length == 0 && advice.warmup == 0 && advice.replications == 0) {
    const double events = number_after(warning, "events (about ");
    advice.length = length * (events > 0 ? advised_events / events : usual_lengthening);
  }
  const double throughput = number_or_zero(member(member(member(point, "metrics"), "throughput"), "exact"));
  if (throughput > 0) advice.length = std::max(advice.length, advised_events / throughput);
  advice.length = std::max({advice.length, advised_memories * memory, length});
  if (member(run, "warmup_is_automatic") == false && run.at("warmup") < advised_time_constants * memory)
    advice.warmup = std::max(advice.warmup, advised_time_constants * memory);
  return advice;
}

// The warning without its advice, which gets a line of its own.
std::string finding_in(const std::string& warning) {
  std::string finding = warning.substr(
      0, std::min({warning.find(". Raise --"), warning.find(". Give --"), warning.find("; a longer run")}));
  if (finding.ends_with('.')) finding.pop_back();
  return finding;
}

// `subject` is what the warning or reason is about.
Obstacle obstacle_from(const Json& point, const std::string& subject, const std::string& caution) {
  Obstacle obstacle{fmt::format("for {}, {}", subject, finding_in(caution))};
  const bool needs_more_data = mentions(caution, "Raise --") || mentions(caution, "Give --") ||
                               mentions(caution, "longer run") || mentions(caution, "too rare for this run") ||
                               mentions(caution, "enough events") || mentions(caution, "the simulation cannot tell");
  if (needs_more_data && point.contains("simulation")) obstacle.advice = advice_for(point, caution);
  return obstacle;
}

Obstacle lack_of_exact_means(const Json& point) {
  const Json& notes = member(point, "notes");
  const bool is_for_lack_of_work = std::any_of(
      notes.begin(), notes.end(), [](const Json& note) { return mentions(formatted(note, 0), "--work-limit"); });
  return {.why = "neither the mean delay nor the mean content has an exact value to compare the simulation with",
          .otherwise = is_for_lack_of_work ? "A longer run would not settle it, but a higher --work-limit may." : ""};
}

// These are the rules of study::compare(), read backwards.
std::vector<Obstacle> obstacles_at(const Json& point) {
  std::vector<Obstacle> obstacles;
  for (const auto& [name, entry] : entries_of(point))
    if (is_alarming(*entry) && !entry->contains("worst_at"))
      obstacles.push_back(obstacle_from(point, name, caution_of(*entry)));
  bool has_exact_mean = false;
  for (const char* name : {"delay.mean", "content.mean"}) {
    const Json& entry = member(member(point, "metrics"), name);
    has_exact_mean |= entry.contains("exact");
    if (member(entry, "verdict") == "inconclusive") obstacles.push_back(obstacle_from(point, name, caution_of(entry)));
  }
  if (!has_exact_mean) return {lack_of_exact_means(point)};
  if (obstacles.empty())
    obstacles.push_back(obstacle_from(point, "the mean delay", "the simulation saw no value; a longer run would"));
  return obstacles;
}

std::string at_point(const Json& result, const Json& point) {
  const std::string label = label_of(result, point);
  return label.empty() ? "" : "at " + label + ", ";
}

// The obstacles to a verdict, and at how many points they stand.
struct Survey {
  std::vector<Obstacle> obstacles{};
  std::size_t open_points = 0;
};

Survey survey_of_points(const Json& result) {
  Survey survey;
  for (const Json* point : points_of(result)) {
    if (member(*point, "verdict") != "inconclusive") continue;
    ++survey.open_points;
    for (Obstacle& obstacle : obstacles_at(*point)) {
      obstacle.why.insert(0, at_point(result, *point));
      survey.obstacles.push_back(std::move(obstacle));
    }
  }
  return survey;
}

Survey survey_of_claims(const Json& result) {
  Survey survey;
  const std::vector<const Json*> points = points_of(result);
  for (const Json& claim : result["claims"]) {
    const std::string subject =
        "the claim on " + formatted(member(claim, claim.contains("about") ? "about" : "claim"), 0);
    if (claim.at("points").empty()) survey.obstacles.push_back({"the model gave a result at no point"});
    for (const Json& outcome : claim["points"]) {
      if (outcome.at("verdict") != "inconclusive") continue;
      const Json& point = *points.at(outcome.value<std::size_t>("point", 0));
      const std::string reason = outcome.value("reason", "neither side could tell");
      Obstacle obstacle = obstacle_from(point, subject, reason);
      // A run that saw none of the events cannot tell how much longer it must be.
      if (mentions(reason, "events (about 0)"))
        obstacle = {
            .why = obstacle.why,
            .otherwise = "No budget can be told from a run without events. For a small probability, try --rare."};
      obstacle.why.insert(0, at_point(result, point));
      survey.obstacles.push_back(std::move(obstacle));
    }
  }
  return survey;
}

std::string flags_of(const Advice& advice) {
  std::string flags = fmt::format("{} {}", advice.length_flag, rounded_up(advice.length));
  if (advice.warmup > 0) flags += " --warmup " + rounded_up(advice.warmup);
  if (advice.replications > 0) flags += fmt::format(" --replications {:g}", advice.replications);
  return flags;
}

}  // namespace

std::vector<std::string> why_inconclusive(const Json& result) {
  if (member(result, "verdict") != "inconclusive") return {};
  if (result.value("partial", false)) return {"Why: the work was cut short before it could decide."};
  if (result.contains("shard")) return {"Why: this is one shard of a job. Merge all the shards for the job's verdict."};
  const Survey survey = result.contains("claims") ? survey_of_claims(result) : survey_of_points(result);
  if (survey.obstacles.empty()) return {"Why: some points of the search could not be judged."};

  // An obstacle that no budget removes is the one to know of.
  const auto lasting = std::find_if(survey.obstacles.begin(), survey.obstacles.end(),
                                    [](const Obstacle& obstacle) { return !obstacle.advice; });
  const Obstacle& named = lasting != survey.obstacles.end() ? *lasting : survey.obstacles.front();
  std::string why = "Why: " + named.why + ".";
  if (survey.open_points > 1) why += fmt::format(" In all, {} points are inconclusive.", survey.open_points);
  if (lasting != survey.obstacles.end())
    return {why, lasting->otherwise.empty() ? "A longer run would not settle it." : lasting->otherwise};
  Advice advice;
  for (const Obstacle& obstacle : survey.obstacles) advice.include(obstacle.advice.value());
  return {why, fmt::format("A run with {} should settle it.", flags_of(advice))};
}

}  // namespace slotq::report
