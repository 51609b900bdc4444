#include "app/report/page_methods.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <set>
#include "app/report/cells.hpp"
#include "app/report/html.hpp"
#include "model/spelling.hpp"

namespace slotq::report {
namespace {

// The words by which a method cites a paper, and that paper.
constexpr std::array<std::pair<const char*, const char*>, 6> cited_papers{{
    {"Feyaerts (",
     "B. Feyaerts, Discrete-Time Queueing Models: Generalized Service Mechanisms and Correlation Effects, PhD thesis, "
     "Ghent, 2014."},
    {"Feyaerts et al",
     "Feyaerts, De Vuyst, Bruneel and Wittevrongel, Performance analysis of buffers with train arrivals and correlated "
     "output interruptions."},
    {"Kim",
     "J. Kim, Discrete-time buffer systems with session-based arrivals and Markovian output interruptions, 2015."},
    {"Dudin",
     "Dudin and Lee, Queues with Session Arrivals as Models for Optimizing the Traffic Control in Telecommunication "
     "Networks, 2010."},
    {"matrix-analytic",
     "Neuts, Structured Stochastic Matrices of M/G/1 Type and Their Applications, 1989. The queue is solved as a "
     "Markov chain whose levels count the packets."},
    {"Rusek",
     "Rusek and Papir, New Look at Finite Single Server Queue with Poisson Input and Semi-Markov Service Times."},
}};

// The methods in the order of their first use, each with the figures that it gave.
class MethodList {
 public:
  void add(const Json& stored, const std::string& figure) {
    if (!stored.is_string()) return;
    const std::string method = without_cut(stored);
    if (!seen_.emplace(method, figure).second) return;
    if (!figures_.contains(method)) order_.push_back(method);
    figures_[method].push_back(figure);
  }

  void add_exact_side(const Json& point, const std::string& prefix) {
    for (const auto& item : member(point, "metrics").items()) add(member(item.value(), "method"), prefix + item.key());
    for (const auto& item : member(point, "distributions").items())
      add(member(member(item.value(), "exact"), "method"), prefix + "the distribution of " + item.key());
    for (const auto& item : member(point, "approximations").items())
      add(member(item.value(), "method"), prefix + "an approximation of " + item.key());
  }

  [[nodiscard]] std::string html() const {
    if (order_.empty()) return "";
    std::string html = "<dl class=\"methods\">\n";
    for (const std::string& method : order_)
      html += html_element("dt", method) + html_element("dd", comma_list(figures_.at(method)));
    html += "</dl>\n";
    for (const auto& paper : cited_papers)
      if (std::any_of(order_.begin(), order_.end(),
                      [&](const std::string& method) { return method.find(paper.first) != std::string::npos; }))
        html += html_element("p", paper.second, "footnote");
    if (largest_cut_ > 0)
      html += html_element(
          "p",
          fmt::format(
              "The chain was truncated. It differs from the model with a probability of at most {:.0e} in a slot.",
              largest_cut_),
          "footnote");
    return html;
  }

 private:
  // A method ends with its truncation, which differs from point to point. The page gives only the largest.
  std::string without_cut(const std::string& method) {
    constexpr std::string_view words = ", cut by ";
    const std::size_t at = method.find(words);
    double cut = 0;
    if (at != std::string::npos) std::from_chars(method.data() + at + words.size(), method.data() + method.size(), cut);
    largest_cut_ = std::max(largest_cut_, cut);
    return method.substr(0, at);
  }

  double largest_cut_ = 0;
  std::vector<std::string> order_;
  std::map<std::string, std::vector<std::string>> figures_;
  std::set<std::pair<std::string, std::string>> seen_;
};

std::string simulation_in_words(const Json& result, const Json& point) {
  std::string words = point.contains("trace") ? "Each replication replays the same trace, so the error bars do not "
                                                "cover how another stretch of the traffic would differ."
                                              : "The method is replication and deletion: independent replications "
                                                "start empty, and are measured after a warm-up.";
  words +=
      " Each estimate is a ratio of totals over the replications. Its standard error comes from the delta method, and "
      "its 95% interval is Student's, with a correction for skewness.";
  words +=
      " The points of a tail are strongly correlated, so neighbouring intervals tend to miss the exact curve together.";
  if (result.contains("points"))
    words += " All points use one seed, so they share their random numbers and their errors are correlated.";
  return words;
}

std::string verdict_in_words(const Json& result) {
  std::string words = fmt::format(
      "A figure disagrees if its two values lie further apart than Student's test allows. The level is shared among "
      "all the comparisons (Bonferroni), so that if the exact values are right, the chance of any disagreement is at "
      "most {:g}%. A figure is inconclusive if its error bar cannot be trusted.",
      100 * result.at("false_alarm_rate").get<double>());
  if (result.contains("claims"))
    words +=
        " A claim fails if it differs from an exact value by more than the tolerance, or if the simulation excludes "
        "it.";
  return words;
}

}  // namespace

std::string html_of_methods(const Json& result) {
  MethodList exact;
  MethodList rare;
  const Json* simulated = nullptr;
  for (const Json* point : points_of(result)) {
    const std::string model = point->contains("variant") ? formatted((*point)["variant"], 0) + ": " : "";
    exact.add_exact_side(*point, model);
    exact.add_exact_side(member(*point, "if_iid"), model + "for iid arrivals ");
    for (const auto& item : member(*point, "distributions").items())
      rare.add(member(member(member(item.value(), "sim"), "rare"), "method"), "the far tail of " + item.key());
    if (point->contains("simulation")) simulated = point;
  }
  std::string html;
  if (const std::string list = exact.html(); !list.empty()) html += html_element("h3", "Exact values") + list;
  if (simulated != nullptr)
    html += html_element("h3", "Simulation") + html_element("p", simulation_in_words(result, *simulated)) + rare.html();
  if (result.contains("verdict")) html += html_element("h3", "Verdict") + html_element("p", verdict_in_words(result));
  return html;
}

}  // namespace slotq::report
