#include "analytic/sessions/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analytic/sessions/content_moments.hpp"
#include "analytic/sessions/delay_moments.hpp"
#include "analytic/sessions/drain.hpp"
#include "analytic/sessions/explicit_formulas.hpp"
#include "analytic/sessions/inverted_laws.hpp"
#include "analytic/sessions/listing.hpp"
#include "analytic/sessions/moment_candidates.hpp"
#include "analytic/sessions/poles.hpp"
#include "analytic/sessions/transforms.hpp"
#include "model/spelling.hpp"

namespace slotq::analytic::sessions {
namespace {

// Without distributions, joint laws serve only a few moments, and the work limit is divided by this.
constexpr double saving_without_lists = 20;
// Every result rests on G, so it may cost this many times as much as a moment.
constexpr double work_factor_for_g = 10;
// (9.71) takes 1 - gamma as a difference, which loses three digits at this mean length.
constexpr double longest_train_for_closed_form = 1e3;

constexpr const char* recursion_method = "Ramaswami's recursion, then Lindley's over the last slots";
constexpr const char* inversion_method = "the pgf for geometric sessions, inverted on a circle";
constexpr const char* pole_method = "root of a(z) sp(P0 + P1/z) = 1";

// A low limit on distributions does not take the means away.
double limit_for_moments(const SolveOptions& options) {
  return std::max(options.work_limit, SolveOptions{}.work_limit);
}

class SessionSolver {
 public:
  SessionSolver(const SessionQueue& queue, const SolveOptions& options, Solution& solution)
      : queue_(queue), traffic_(queue.traffic), options_(options), solution_(solution), poles_(find_poles(queue)) {
    if (!options_.distributions) options_.work_limit /= saving_without_lists;
  }

  void run(bool with_delays) {
    try {
      add_all(with_delays);
    } catch (const Stopped&) {
      moments_.publish(solution_);
      throw;
    }
    moments_.publish(solution_);
  }

 private:
  void add_all(bool with_delays) {
    solution_.metrics["content.p_empty"] = {queue_.empty.sum(),
                                            queue_.line.states() == 1 ? "Feyaerts (8.11)" : "G matrix of Kim's chain"};
    if (traffic_.unit_service()) {
      add_content_moments();
      if (poles_) add_pole("content", poles_->work, poles_->content_residue);
      if (with_delays) add_delay_variance();
      if (with_delays && poles_) add_pole("delay", poles_->delay, poles_->delay_residue);
      add_content_law(with_delays);
    }
    if (with_delays) {
      add_tagged_means();
      add_tagged_laws();
    }
    add_delay_distributions();
    add_inverted_laws();
    note_missing_distributions();
  }

  void add_pole(const std::string& quantity, double pole, std::optional<double> residue) {
    solution_.metrics[quantity + ".pole"] = {pole, pole_method};
    if (residue) solution_.metrics[quantity + ".residue"] = {*residue, "Perron vectors at the pole"};
  }

  [[nodiscard]] std::optional<double> pole_of(const TaggedQuantity& quantity) const {
    if (!poles_) return std::nullopt;
    Decay slowest{HUGE_VAL, false};
    for (const TaggedQuantity::Share& share : quantity.shares)
      if (const Decay decay = decay_of(queue_, *poles_, traffic_.tags[share.tag]); decay.radius < slowest.radius)
        slowest = decay;
    return slowest.simple ? std::optional(slowest.radius) : std::nullopt;
  }

  [[nodiscard]] bool follows_sessions(const TaggedQuantity& quantity) const {
    return traffic_.tags[quantity.shares.front().tag].follows == Tag::Follows::session;
  }

  // A delay by session length gets only a mean.
  [[nodiscard]] bool is_by_length(const TaggedQuantity& quantity) const {
    return traffic_.tags[quantity.shares.front().tag].length.has_value();
  }

  void add_content_moments() {
    Estimate mean = mean_content(queue_);
    std::string method = "Kim, Theorem 3.1";
    if (const Source& first = traffic_.sources.front(); queue_.line.states() == 1 && std::isfinite(mean.value)) {
      const bool trains = traffic_.sources.size() == 1 && first.sends_geometric_trains() &&
                          first.length.mean() < longest_train_for_closed_form;
      mean.value = trains ? mean_content_of_trains({first.starts, 1 - 1 / first.length.mean()}, queue_.line.mu)
                          : mean_content_of_sessions(traffic_.sources, queue_.line.mu);
      method = trains ? "Feyaerts (9.71)" : "Feyaerts (8.12)";
    }
    moments_.offer("content.mean", mean, method);
    moments_.offer("delay.mean", {mean.value / queue_.lambda, mean.error / queue_.lambda},
                   "Little's law, Feyaerts (8.13)");
    if (std::isinf(queue_.batch.third)) return offer_infinite("content.variance");
    moments_.offer("content.variance", content_spread(queue_).variance, "third order of Kim (4)");
  }

  void add_delay_variance() {
    if (std::isinf(queue_.batch.third)) return offer_infinite("delay.variance");
    const double limit = limit_for_moments(options_);
    const std::string reason = reason_for_giving_up(limit, [&] {
      packet_variance_ = delay_variance(queue_, limit);
      moments_.offer("delay.variance", *packet_variance_, "remaining times of the packets present");
    });
    if (!reason.empty()) moments_.record_failure("delay.variance", reason);
  }

  void offer_infinite(const std::string& metric) {
    moments_.offer(metric, {HUGE_VAL}, "a moment of a zeta law diverges");
  }

  void add_tagged_means() {
    if (traffic_.delays.empty()) return;
    std::vector<Estimate> means(traffic_.tags.size(), {HUGE_VAL});
    std::string reason;
    if (const double limit = limit_for_moments(options_); std::isfinite(queue_.batch.second))
      reason = reason_for_giving_up(limit, [&] { means = mean_tagged_delays(queue_, limit); });
    for (const TaggedQuantity& quantity : traffic_.delays) {
      if (is_by_length(quantity))
        solution_.exact_only.push_back({.name = quantity.name,
                                        .unit = Quantity::Unit::time,
                                        .observed_for = Quantity::ObservedFor::session,
                                        .span = quantity.name,
                                        .is_sojourn = true});
      Estimate mean;
      for (const TaggedQuantity::Share& share : quantity.shares) {
        mean.value += share.weight * means[share.tag].value;
        mean.error += share.weight * means[share.tag].error;
      }
      if (reason.empty())
        moments_.offer(quantity.name + ".mean", mean, method_for_mean(quantity));
      else
        moments_.record_failure(quantity.name + ".mean", reason);
      if (is_by_length(quantity)) continue;
      if (std::isinf(queue_.batch.third)) offer_infinite(quantity.name + ".variance");
      if (traffic_.biased_train && packet_variance_ && reason.empty() && follows_sessions(quantity))
        moments_.offer(quantity.name + ".variance",
                       train_delay_variance(traffic_.sources.front().length, *packet_variance_, mean,
                                            means[*traffic_.biased_train]),
                       "the last packet's delay and its covariance with the length");
      if (const std::optional<double> pole = pole_of(quantity)) add_pole(quantity.name, *pole, std::nullopt);
    }
  }

  [[nodiscard]] std::string method_for_mean(const TaggedQuantity& quantity) const {
    if (!follows_sessions(quantity)) return "work ahead of a tagged packet";
    const char* equation = is_by_length(quantity) ? "8.52" : quantity.shares.size() == 1 ? "8.53" : "8.55";
    return fmt::format("Feyaerts ({}){}", equation, queue_.line.states() == 1 ? "" : " and the line's lead");
  }

  [[nodiscard]] std::optional<double> work_pole() const { return poles_ ? std::optional(poles_->work) : std::nullopt; }

  // Only complete laws give moments.
  [[nodiscard]] bool wants_law(const std::string& quantity) const {
    return options_.distributions ||
           (!traffic_.heavy_tailed() && moments_.wants_better(quantity, options_.wants_variances()));
  }

  void add_content_law(bool with_delay) {
    if (!wants_law("content") && !(with_delay && wants_law("delay"))) return;
    const std::string reason = reason_for_giving_up(options_.work_limit, [&] {
      const JointLaw content = content_law(queue_, work_pole(), options_);
      if (content.complete) {
        const Column pmf = content.p.rowwise().sum();
        const Column values = Column::LinSpaced(pmf.size(), 0, static_cast<double>(pmf.size() - 1));
        const double mean = pmf.dot(values);
        offer_moments("content", {mean, pmf.dot((values.array() - mean).square().matrix())});
      }
      if (options_.distributions) add_distribution("content", listed_content(content, options_.tail_to));
      if (with_delay)
        add_delay_law("delay", packet_position(queue_, content), poles_ ? std::optional(poles_->delay) : std::nullopt);
    });
    if (reason.empty()) return;
    missing_.push_back({{"content"}, reason});
    if (with_delay) missing_.back().names.emplace_back("delay");
  }

  void add_tagged_laws() {
    std::vector<const TaggedQuantity*> quantities;
    std::vector<std::string> names;
    for (const TaggedQuantity& quantity : traffic_.delays) {
      if (is_by_length(quantity)) continue;
      quantities.push_back(&quantity);
      names.push_back(quantity.name);
      if (traffic_.heavy_tailed())
        moments_.record_failure(quantity.name + ".variance", "it needs the whole of a power-law tail");
    }
    if (std::none_of(names.begin(), names.end(), [&](const std::string& name) { return wants_law(name); })) return;
    std::vector<Tag> tags;
    std::vector<std::size_t> place;  // of each tag of the traffic among `tags`
    for (const Tag& tag : traffic_.tags) {
      place.push_back(tags.size());
      if (!tag.length && !tag.length_biased) tags.push_back(tag);
    }
    const std::string reason = reason_for_giving_up(options_.work_limit, [&] {
      const std::vector<JointLaw> laws = tagged_work(queue_, tags, work_pole(), options_);
      for (const TaggedQuantity* quantity : quantities) {
        JointLaw mixed{Mat::Zero(1, queue_.line.states()), laws.front().complete};
        for (const TaggedQuantity::Share& share : quantity->shares)
          mixed.p = Listing::sum(mixed.p, share.weight * laws[place[share.tag]].p);
        add_delay_law(quantity->name, mixed, pole_of(*quantity));
      }
    });
    if (reason.empty()) return;
    missing_.push_back({names, reason});
    for (const std::string& name : names) moments_.record_failure(name + ".variance", reason);
  }

  void add_delay_law(const std::string& name, const JointLaw& work, std::optional<double> pole) {
    if (work.complete) offer_moments(name, drain_moments(queue_.line, work));
    job_names_.push_back(name);
    jobs_.push_back({work, pole});
  }

  void offer_moments(const std::string& quantity, const MeanAndVariance& moments,
                     const char* method = recursion_method) {
    moments_.offer(quantity + ".mean", {moments.mean}, method);
    moments_.offer(quantity + ".variance", {moments.variance}, method);
  }

  void add_delay_distributions() {
    if (!options_.distributions) return;
    std::vector<std::string> missing;
    const std::vector<std::optional<ExactDistribution>> lists = drain(queue_.line, jobs_, options_);
    for (std::size_t i = 0; i < lists.size(); ++i) {
      if (const std::optional<ExactDistribution>& list = lists[i])
        add_distribution(job_names_[i], *list);
      else
        missing.push_back(job_names_[i]);
    }
    missing_.push_back({missing, past_work_limit(options_.work_limit)});
  }

  // The recursion's cost grows with the cube of the sessions' length, and that of the transforms does not.
  void add_inverted_laws() {
    std::vector<std::string> names;
    for (const Missing& missing : missing_) names.insert(names.end(), missing.names.begin(), missing.names.end());
    std::erase_if(names, [&](const std::string& name) { return !wants_law(name); });
    if (names.empty() || !poles_ || !SessionTransforms::covers(traffic_)) return;
    const auto mean_of = [&](const std::string& name) { return moments_.value_of(name + ".mean"); };
    const auto take = [&](const std::string& name, InvertedLaw law) {
      if (law.list.tail.empty()) return;
      if (law.is_whole) offer_moments(name, {law.mean, law.variance}, inversion_method);
      if (options_.distributions) add_distribution(name, std::move(law.list), inversion_method);
      for (Missing& missing : missing_) std::erase(missing.names, name);
    };
    const std::string reason = reason_for_giving_up(
        options_.work_limit, [&] { invert_laws(queue_, *poles_, names, mean_of, options_, take); });
    if (reason.empty() || reason == past_work_limit(options_.work_limit)) return;
    for (Missing& missing : missing_)
      if (missing.reason != reason)
        missing.reason += "; and the quicker method for geometric sessions fails, since " + reason;
  }

  // Ends the list of the packet delay where its rounding error becomes significant. That list is derived from the
  // content's distribution, divided by lambda. Under a power law each of the content's probabilities has an absolute
  // error, which comes from truncated lists and, if the line has several states, from subtracting their sum from 1.
  void cut_above_rounding(ExactDistribution& delay) const {
    constexpr double error_of_difference = 1e-14;
    constexpr double error_of_cut_lists = 1e-20;
    const double least_tail_a_value =
        (queue_.line.states() > 1 ? error_of_difference : error_of_cut_lists) / queue_.lambda;
    std::size_t kept = 1;
    while (kept < delay.tail.size() && delay.tail[kept] > least_tail_a_value * static_cast<double>(kept)) ++kept;
    delay.truncated |= kept < delay.tail.size();
    delay.pmf.resize(kept);
    delay.tail.resize(kept);
  }

  void add_distribution(const std::string& name, ExactDistribution list, const char* method = recursion_method) {
    if (name == "delay" && traffic_.heavy_tailed() && traffic_.unit_service()) cut_above_rounding(list);
    list.method = method;
    if (list.truncated) truncated_.push_back(name);
    solution_.distributions[name] = std::move(list);
  }

  void note_missing_distributions() {
    if (!options_.distributions) return;
    for (auto [names, reason] : missing_) {
      if (names.empty()) continue;
      names.front() = (names.size() == 1 ? "the distribution of " : "the distributions of ") + names.front();
      solution_.notes.push_back(left_out_note(names, reason));
    }
    if (truncated_.empty()) return;
    solution_.notes.push_back(
        fmt::format("The lists for {} end before the tail is below {:g}: {}.", comma_list(truncated_), options_.tail_to,
                    traffic_.heavy_tailed() ? "the model has a power law. A higher --work-limit makes them longer"
                                            : "a result holds no more, or rounding would spoil them"));
  }

  // The laws that the recursion has given up on.
  struct Missing {
    std::vector<std::string> names;
    std::string reason;
  };

  const SessionQueue& queue_;
  const Traffic& traffic_;
  SolveOptions options_;
  Solution& solution_;
  std::optional<Poles> poles_;
  MomentCandidates moments_;
  std::optional<Estimate> packet_variance_;
  std::vector<DrainJob> jobs_;
  std::vector<std::string> job_names_;
  std::vector<std::string> truncated_;
  std::vector<Missing> missing_;
};

// A geometric service ends in each served slot with the same probability, so it is a service of one slot on a line
// with less access.
SlottedQueue without_geometric_service(SlottedQueue queue) {
  const Distribution& service = queue.service.of(low_class);
  if (queue.service.by_class() || !std::holds_alternative<law::Geometric>(service.law()) || service.shift() != 1)
    return queue;
  for (double& access : queue.line.access) access /= service.mean();
  queue.service = {};
  return queue;
}

void copy_delay_to(const std::string& name, Solution& solution) {
  for (const std::string statistic : {".mean", ".variance", ".pole", ".residue"})
    if (const auto found = solution.metrics.find("delay" + statistic); found != solution.metrics.end())
      solution.metrics[name + statistic] = found->second;
  if (const auto found = solution.distributions.find("delay"); found != solution.distributions.end())
    solution.distributions[name] = found->second;
}

bool reorders_packets(const SlottedQueue& queue) {
  const bool mixed = arrival_rate(queue.arrivals, high_class) > 0 && arrival_rate(queue.arrivals, low_class) > 0;
  return mixed && !std::holds_alternative<Fifo>(queue.discipline);
}

}  // namespace

const Coverage& coverage() {
  static const Coverage known("The solver for sessions and Markov lines",
                              {{independent_slots, two_classes, session_arrivals, fifo_discipline, priority_discipline,
                                reservation_discipline, service_by_class, bernoulli_line, markov_line}});
  return known;
}

void solve(const Model& model, const SolveOptions& options, Solution& solution) {
  const SlottedQueue queue = without_geometric_service(*model.slotted());
  if (arrival_rate(queue.arrivals) == 0) return;
  if (model.transient && (queue.sessions() != nullptr || queue.line.states() > 1))
    solution.notes.push_back(fmt::format("No exact method covers the content at given times together with {}.",
                                         queue.sessions() != nullptr ? "sessions" : "a Markov line"));
  // The order of service does not change the content.
  const bool content_only = reorders_packets(queue);
  if (content_only && (queue.service.of(low_class).max() != 1 || queue.service.of(high_class).max() != 1)) return;

  const double limit = work_factor_for_g * limit_for_moments(options);
  const std::string reason = reason_for_giving_up(limit, [&] {
    const std::optional<Traffic> traffic = traffic_of(queue.arrivals, queue.service);
    if (!traffic) return;
    const SessionQueue solved(*traffic, queue.line, limit);
    SessionSolver(solved, options, solution).run(!content_only);
    if (content_only) return;
    for (const std::string& name : traffic->like_delay) copy_delay_to(name, solution);
  });
  if (!reason.empty()) solution.notes.push_back(left_out_note({"the content and the delays"}, reason));
}

}  // namespace slotq::analytic::sessions
