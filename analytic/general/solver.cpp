#include "analytic/general/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "analytic/conservation.hpp"
#include "analytic/general/contents.hpp"
#include "analytic/general/delays/disciplines.hpp"
#include "analytic/general/delays/durations.hpp"
#include "analytic/general/delays/fifo_content.hpp"
#include "analytic/general/losses.hpp"
#include "analytic/general/overflow.hpp"
#include "analytic/general/poles.hpp"
#include "analytic/general/time_scale.hpp"
#include "analytic/out_of_reach.hpp"
#include "analytic/underflow.hpp"
#include "model/catalogue.hpp"
#include "model/spelling.hpp"

namespace slotq::analytic::general {
namespace {

// A probability keeps nine digits if what is cut off a slot is this share of it, even where the effect of a cut lasts
// for ten thousand slots.
constexpr double cut_per_probability = 1e-13;
// A line or a source that takes longer than this to change gets a finer cut. A rare stay of t slots in a bad state
// brings a queue of the order of t, for t slots, and so weighs with t^3 in a variance.
constexpr double usual_time_scale = 100;
// The least probability that must keep its digits for the sake of the moments alone.
constexpr double reach_for_moments = 1e-4;
// Below this, what is cut off would have to be less than a double can hold.
constexpr double farthest_reach = 1e-270;

// Quantities that were not requested by name get only this share of the work limit, once the delay's distribution is
// known or cannot depend on them.
constexpr double share_for_extras = 1.0 / 8;

using Names = std::vector<std::string>;

bool everyone(const Cohort& /*cohort*/) { return true; }

Basis basis_for(const Queue& queue) {
  if (queue.common_service) return Basis::packets;
  if (queue.conserves_work()) return Basis::work;
  const bool has_lineups = queue.order == Order::fifo || (queue.inserts_by_class() && !queue.preempts);
  if (queue.capacity() && has_lineups && !queue.has_work_line()) return Basis::lineup;
  throw OutOfReach(queue.services_differ
                       ? "a service law for each class needs either one server and no capacity, or a capacity, a line "
                         "without work, and fifo, reservation or priority without preemption"
                       : "with this discipline and this service law there must be one server and no capacity");
}

std::unique_ptr<SteadyState> steady_state_of(const Queue& queue, Budget& budget) {
  const Basis basis = basis_for(queue);
  const bool tells_classes_apart = basis != Basis::packets && queue.services_differ;
  return std::make_unique<SteadyState>(queue, basis, tells_classes_apart ? queue.apart() : queue.together(), budget);
}

void follow_discipline(const DelayRequest& request) {
  switch (request.queue.order) {
    case Order::fifo:
      return follow_fifo(request);
    case Order::lifo:
      return follow_lifo(request);
    case Order::priority:
      return follow_priority(request);
    case Order::reservation:
      return follow_reservation(request);
    case Order::other:
      throw OutOfReach("under this discipline at most the mean delay is exact");
  }
}

// Runs a stage whose allowance comes from this work limit, and returns the reason for which it failed, or nothing.
std::string failure_within(double limit, const Budget& budget, const std::function<void()>& stage) {
  constexpr double limit_margin = 1.1;  // so that rounding does not name the limit in force
  const auto with_size = [](double states, const std::string& need) {
    return fmt::format("the general solver's chain has about {:.0e} states or more, and needs {}", states, need);
  };
  try {
    stage();
    return "";
  } catch (const TooLarge& chain) {
    if (std::isinf(chain.work)) return with_size(chain.states, "too much memory");
    return with_size(chain.states, fmt::format("a --work-limit of at least {:.1e}, and perhaps far more",
                                               limit_margin * limit * chain.work / budget.allowance()));
  } catch (const OutOfWork&) {
    return with_size(budget.states(), "a higher --work-limit");
  } catch (const OutOfReach& obstacle) {
    return obstacle.what();
  }
}

class GeneralSolver {
 public:
  GeneralSolver(const Model& model, const SolveOptions& options, const Solution& found, Solution& solution)
      : queue_(*model.slotted()),
        start_(model.transient.value_or(Transient())),
        options_(options),
        report_(catalogue_of(*model.slotted(), model.measure), found, solution, options),
        share_(found.distributions.contains("delay") && model.measure.empty() ? share_for_extras : 1) {}

  void run() {
    Names in_reach = report_.wanted(all_in_reach());
    if (!in_reach.empty() && find_steady_state(in_reach)) add_quantities();
    if (report_.wants("time_to_overflow")) {
      add_time_to_overflow();
      in_reach.emplace_back("time_to_overflow");
    }
    Names unknown = report_.wanted_laws();
    std::erase_if(unknown, [&](const std::string& name) {
      return std::find(in_reach.begin(), in_reach.end(), name) != in_reach.end();
    });
    if (!unknown.empty() && options_.distributions)
      report_.note(fmt::format("For this model no exact method gives the whole law of {}.", comma_list(unknown)));
  }

 private:
  [[nodiscard]] Names by_class(const std::string& quantity) const {
    Names names;
    for (auto own = queue_.classes.rbegin(); own != queue_.classes.rend(); ++own)
      names.push_back(name_for(quantity, *own));
    return names;
  }
  [[nodiscard]] std::string name_for(const std::string& quantity, PacketClass own) const {
    return quantity + "." + queue_.name_of(own);
  }
  // A quantity, and the same by class and by phase.
  [[nodiscard]] Names family(const std::string& quantity) const {
    Names names = by_class(quantity);
    names.insert(names.begin(), quantity);
    for (const char* phase : phase_names) names.push_back(quantity + "." + phase);
    return names;
  }
  [[nodiscard]] Names all_in_reach() const {
    Names names;
    for (const char* quantity : {"content", "delay", "wait", "loss"})
      for (const std::string& name : family(quantity)) names.push_back(name);
    names.insert(names.end(), {"queue", "content_early", "content_at_arrival", "content_at_departure", "work",
                               "busy_period", "build_up"});
    return names;
  }

  // A low limit on distributions does not take the moments away.
  [[nodiscard]] double limit_for_moments() const { return std::max(options_.work_limit, SolveOptions{}.work_limit); }
  // The stages that follow costly ones get less, which keeps a model with many from taking many times the limit.
  [[nodiscard]] double allowance_for_moments() const {
    // These are shares of the limit.
    constexpr double for_all_stages = 1.25;
    constexpr double least_for_a_stage = 1.0 / 8;
    const double spent = steady_ ? budget_->spent_in_all() / limit_for_moments() : 0;
    return limit_for_moments() * std::min(share_, std::max(for_all_stages - spent, least_for_a_stage));
  }
  // What may be cut off if probabilities down to `reach` are to be right, also those of the rarest class's packets.
  [[nodiscard]] double negligible_for(double reach) const {
    double rate = 1;
    for (const PacketClass own : queue_.classes) rate = std::min(rate, arrival_rate(queue_.parts.arrivals, own));
    const double slowness = std::max(1.0, time_scale_ / usual_time_scale);
    return std::max(lowest_floor, cut_per_probability * reach * rate / std::pow(slowness, 3));
  }

  std::string failure_of(const Budget& budget, const std::function<void()>& stage) const {
    return failure_within(limit_for_moments(), budget, stage);
  }
  void note_left_out(const Names& names, const std::string& reason) {
    const Names missing = report_.wanted(names);
    if (!reason.empty() && !missing.empty())
      report_.note(fmt::format("Left out: {}{}, since {}.", options_.wants_variances() ? "the law of " : "",
                               comma_list(missing), reason));
  }
  // Runs a stage on a fresh allowance, if any of its quantities is wanted.
  void attempt(const Names& names, const std::function<void()>& stage) {
    if (report_.wanted(names).empty()) return;
    budget_->renew(allowance_for_moments());
    note_left_out(names, failure_of(*budget_, stage));
  }

  // If the chain for the far tail is declined early, a smaller one may still give the moments and the head of each
  // list.
  bool find_steady_state(const Names& names) {
    constexpr double early_share = 0.2;
    const auto failure_at = [&](double reach) {
      budget_.emplace(allowance_for_moments(), negligible_for(reach));
      report_.rest_on(*budget_, reach);
      return failure_of(*budget_, [&] { steady_ = steady_state_of(queue_, *budget_); });
    };
    const double reach =
        options_.distributions ? std::clamp(options_.tail_to, farthest_reach, reach_for_moments) : reach_for_moments;
    Budget for_time_scale(allowance_for_moments(), 0);
    std::string failure =
        failure_of(for_time_scale, [&] { time_scale_ = time_scale_of(queue_.parts, for_time_scale); });
    if (!failure.empty()) {
      note_left_out(names, failure);
      return false;
    }
    failure = failure_at(reach);
    const bool may_help = reach < reach_for_moments && budget_->cut() > 0;
    if (!failure.empty() && may_help && budget_->meter().spent() < early_share * allowance_for_moments())
      failure = failure_at(reach_for_moments);
    note_left_out(names, failure);
    return failure.empty();
  }

  void add_quantities() {
    attempt(all_in_reach(), [&] { report_slot_start(*steady_, report_); });
    if (queue_.capacity()) add_losses();
    add_further_contents();
    Names times = family("delay");
    for (const std::string& name : by_class("content")) times.push_back(name);
    // Little's law gives the overall mean later.
    if (!options_.wants_variances() && !report_.wants("content") && report_.has_littles_law(queue_.parts))
      std::erase(times, "delay");
    if (!report_.wanted(times).empty()) add_times("delay", Until::departure);
    if (!report_.wanted(family("wait")).empty()) add_times("wait", Until::service);
    attempt({"busy_period"}, [&] { add_busy_period(); });
    attempt({"build_up"}, [&] { add_build_up(); });
    if (!queue_.capacity() && queue_.common_service) add_poles();
    for (Durations& durations : durations_) add_lists(durations, *budget_);
  }

  // If a loss is too small to be accurate at this truncation, it is solved again with a finer one. Truncation can only
  // lower the loss.
  void add_losses() {
    std::map<std::string, std::optional<PacketClass>> shares{{"loss", std::nullopt}};
    for (const PacketClass own : queue_.classes) shares.emplace(name_for("loss", own), own);
    std::map<std::string, double> too_small;
    attempt(family("loss"), [&] {
      for (const auto& [name, own] : shares) {
        if (!report_.wants(name)) continue;
        const Flow flow = flow_of(*steady_, own, *budget_);
        if (!own) report_.value("throughput", flow.admitted);
        if (budget_->cut() == 0 || negligible_for(flow.loss()) >= budget_->negligible())
          report_.value(name, flow.loss());
        else
          too_small[name] = flow.loss();
      }
    });
    if (too_small.empty()) return;
    double least = 1;
    for (const auto& [name, loss] : too_small) least = std::min(least, loss);
    Budget finer(allowance_for_moments(), negligible_for(least));
    const double reach = report_.reach();
    report_.rest_on(finer, reach);
    const std::string failure = failure_of(finer, [&] {
      const std::unique_ptr<SteadyState> steady = steady_state_of(queue_, finer);
      for (const auto& [name, loss] : too_small) report_.value(name, flow_of(*steady, shares.at(name), finer).loss());
    });
    report_.rest_on(*budget_, reach);
    for (const auto& [name, loss] : too_small)
      if (report_.wants(name))
        report_.note(fmt::format("Left out: {}, which is near {:.0e}, since for all its digits {}.", name,
                                 std::max(loss, budget_->cut()), failure));
  }

  void add_further_contents() {
    const bool counts_packets = steady_->station().basis() != Basis::work;
    if (options_.wants_variances()) {
      const double usual_share = std::exchange(share_, share_for_extras);
      attempt({"content"}, [&] { report_.law("content", content_under_fifo(*steady_, std::nullopt, *budget_)); });
      share_ = usual_share;
    }
    Names contents{"queue", "content_early", "content_at_arrival", "content_at_departure"};
    for (const char* phase : phase_names) contents.push_back(std::string("content.") + phase);
    attempt(contents, [&] {
      if (!counts_packets)
        throw OutOfReach("the chain for these services knows only the work, and not the packets in it");
      report_within_slot(*steady_, report_);
    });
    attempt({"work"}, [&] {
      if (!queue_.common_service) throw OutOfReach("the classes' services differ and there is a capacity");
      report_.law("work", work_law(*steady_, *queue_.common_service, *budget_));
    });
    for (const PacketClass own : queue_.classes)
      if (options_.wants_variances())
        attempt({name_for("content", own)}, [&] { report_.law(name_for("content", own), class_content(own)); });
  }

  Band class_content(PacketClass own) {
    const bool is_blind = queue_.order == Order::fifo || queue_.order == Order::lifo || queue_.classes.size() == 1;
    if (!queue_.classes_are_marks() || queue_.services_differ || !queue_.common_service || !is_blind)
      return content_under_fifo(*steady_, own, *budget_);
    return marked_content(*steady_, share_of(own), queue_.classes.size() == 1 ? 0 : share_of(1 - own), *budget_);
  }
  [[nodiscard]] double share_of(PacketClass own) const {
    return arrival_rate(queue_.parts.arrivals, own) / arrival_rate(queue_.parts.arrivals);
  }

  // If the buffer overflows with a negligible probability, the capacity is ignored where that makes the lineups
  // unnecessary.
  void follow_packets(Until until, Cohorts& cohorts) {
    const bool spares_lineups = queue_.capacity() && queue_.inserts_by_class() && queue_.common_service &&
                                queue_.parts.servers.batch_max == 1 && !queue_.has_work_line() &&
                                offered_load(queue_.parts) < 1;
    const double lost = spares_lineups ? flow_of(*steady_, std::nullopt, *budget_).lost : 1;
    if (lost > budget_->negligible()) return follow_discipline({queue_, *steady_, until, *budget_, cohorts});
    budget_->record_cut(lost);
    SlottedQueue parts = queue_.parts;
    parts.admission = {};
    const Queue unbounded(parts);
    follow_discipline({unbounded, *steady_state_of(unbounded, *budget_), until, *budget_, cohorts});
  }

  // The delays or the waits. The classes that were followed before a failure are still reported.
  void add_times(const std::string& quantity, Until until) {
    Cohorts cohorts;
    budget_->renew(allowance_for_moments());
    const std::string failure = failure_of(*budget_, [&] { follow_packets(until, cohorts); });
    std::map<std::optional<PacketClass>, double> rates;
    for (const Cohort& cohort : cohorts) rates[cohort.packet_class] += cohort.rate;
    const bool has_overall = rates.contains(std::nullopt);
    const auto is_in_overall = [&](const Cohort& cohort) {
      return has_overall ? !cohort.packet_class : failure.empty();
    };
    Durations& durations =
        durations_.emplace_back(std::move(cohorts), until == Until::service ? 1 : 0, *budget_, report_);

    budget_->renew(allowance_for_moments());
    const std::string later_failure = failure_of(*budget_, [&] {
      for (auto own = queue_.classes.rbegin(); own != queue_.classes.rend(); ++own) {
        // A discipline gives no cohort for a class whose packets fare like any other.
        const bool is_like_all = has_overall && rates.size() == 1 && failure.empty();
        if (!is_like_all && !rates.contains(*own)) continue;
        const auto is_in_class = [&](const Cohort& cohort) { return is_like_all || cohort.packet_class == *own; };
        durations.add(name_for(quantity, *own), is_in_class);
        if (until == Until::service || !report_.wants(name_for("content", *own)) ||
            !report_.has_littles_law(queue_.parts))
          continue;
        const double rate = is_like_all ? share_of(*own) * rates.at(std::nullopt) : rates.at(*own);
        report_.statistic(name_for("content", *own), Statistic::mean, rate * durations.mean(is_in_class),
                          "Little's law");
      }
      durations.add(quantity, is_in_overall);
      for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
        const auto is_in_phase = [&](const Cohort& cohort) {
          return is_in_overall(cohort) && cohort.phase == static_cast<Phase>(phase);
        };
        durations.add(quantity + "." + phase_names[phase], is_in_phase);
      }
    });
    note_left_out(family(quantity), failure.empty() ? later_failure : failure);
  }

  // The length of an unbroken run of slots that start in such states, from the queue's own chain.
  void add_run_of_slots(const std::string& quantity, const std::function<bool(const State&)>& is_in_run,
                        const char* if_none) {
    const Step while_in_run = steady_->station().slot_ending_with([&](const State& served, const Emit& emit) {
      steady_->finish_slot(served, [&](const State& next, double p) { emit(is_in_run(next) ? next : outside, p); });
    });
    const Stage serve_outside_run = [&](const State& state, const Emit& emit) {
      if (!is_in_run(state)) while_in_run.service(state, emit);
    };
    Cohorts runs =
        follow({{{steady_->chain(), steady_->law()}, {serve_outside_run, while_in_run.rest}}}, while_in_run, *budget_);
    if (runs.empty()) throw OutOfReach(if_none);
    durations_.emplace_back(std::move(runs), 0, *budget_, report_).add(quantity, everyone);
  }

  void add_busy_period() {
    const auto is_busy = [&](const State& state) { return steady_->station().content(state) > 0; };
    add_run_of_slots("busy_period", is_busy, "the system never empties again");
  }

  void add_build_up() {
    add_run_of_slots(
        "build_up", [](const State& state) { return state.mode != Modes::on; }, "the server never goes off again");
  }

  // What is cut off a slot acts in every slot until the loss, so a long time is solved again on a finer chain. If the
  // cut leaves no way to a loss, the finest is tried.
  void add_time_to_overflow() {
    const std::string name = "time_to_overflow";
    const double reach = std::clamp(options_.distributions ? options_.tail_to : 1, farthest_reach, reach_for_moments);
    for (double negligible = negligible_for(reach);;) {
      Budget budget(limit_for_moments(), negligible);
      report_.rest_on(budget, reach);
      std::optional<Durations> time;
      double fine_enough = lowest_floor;
      const std::string failure = failure_of(budget, [&] {
        time.emplace(Cohorts{follow_to_overflow(queue_, basis_for(queue_), start_, budget)}, 0, budget, report_);
        fine_enough = negligible_for(std::min(reach, 1 / time->mean(everyone)));
        if (budget.cut() == 0 || fine_enough >= negligible) time->add(name, everyone);
      });
      const bool may_be_endless =
          time && !failure.empty() && budget.meter().spent() < share_for_extras * budget.allowance();
      if ((failure.empty() || may_be_endless) && budget.cut() > 0 && fine_enough < negligible) {
        constexpr double margin = 10;  // so that the next mean, which is hardly different, asks for no further round
        negligible = std::max(lowest_floor, fine_enough / margin);
        continue;
      }
      note_left_out({name}, failure);
      if (failure.empty()) add_lists(time.value(), budget);
      return;
    }
  }

  void add_lists(Durations& durations, Budget& budget) {
    if (!options_.distributions) return;
    budget.renew(options_.work_limit);
    if (!failure_of(budget, [&] { durations.list(); }).empty())
      report_.note("A distribution is not listed: it needs more than the work limit.");
  }

  void add_poles() {
    Poles poles;
    budget_->renew(allowance_for_moments());
    failure_of(*budget_, [&] { poles = poles_of(queue_, *budget_); });
    const auto add = [&](const std::string& quantity, std::optional<double> pole) {
      if (pole && report_.has_found(quantity))
        report_.statistic(quantity, Statistic::pole, *pole, "Perron roots of the arrivals and the service");
    };
    for (const char* quantity : {"content", "queue", "content.serving"}) add(quantity, poles.content);
    add("work", poles.work);
    for (const char* quantity : {"delay", "wait"}) {
      add(quantity, poles.delay);
      for (const std::string& name : by_class(quantity)) add(name, poles.delay);
    }
  }

  Queue queue_;
  Transient start_;
  const SolveOptions& options_;
  Report report_;
  double share_;  // of the work limit, for each stage
  double time_scale_ = 1;
  std::optional<Budget> budget_;
  std::unique_ptr<SteadyState> steady_;
  std::deque<Durations> durations_;
};

}  // namespace

const Coverage& coverage() {
  static const Coverage known("The general solver", {{independent_slots,
                                                      two_classes,
                                                      named_classes,
                                                      session_arrivals,
                                                      modulated_arrivals,
                                                      dbmap_arrivals,
                                                      renewal_arrivals,
                                                      fifo_discipline,
                                                      lifo_discipline,
                                                      random_discipline,
                                                      smallest_discipline,
                                                      priority_discipline,
                                                      preemptive_resume,
                                                      reservation_discipline,
                                                      service_by_class,
                                                      several_servers,
                                                      batch_service,
                                                      bernoulli_line,
                                                      markov_line,
                                                      work_line,
                                                      threshold_policy,
                                                      server_vacations,
                                                      setup_times,
                                                      finite_capacity,
                                                      arrivals_first_admission}});
  return known;
}

void solve(const Model& model, const SolveOptions& options, const Solution& found, Solution& solution) {
  if (arrival_rate(model.slotted()->arrivals) == 0) return;
  if (options.wants_variances()) return GeneralSolver(model, options, found, solution).run();
  // No chain is built for a mean that follows from those found.
  Solution known = found;
  add_conservation_laws(model, options, known);
  GeneralSolver(model, options, known, solution).run();
}

}  // namespace slotq::analytic::general
