#include "analytic/continuous/embedded/semi_markov.hpp"

#include <fmt/core.h>
#include <memory>
#include <utility>
#include "analytic/continuous/content_laws.hpp"
#include "analytic/continuous/embedded/arrival_views.hpp"
#include "analytic/continuous/embedded/workload.hpp"
#include "analytic/continuous/input_figures.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* embedded_chain = "chain of service starts, by subtraction-free elimination";
constexpr const char* pollaczek_khinchine = "Pollaczek-Khinchine";

// A wait or a delay.
struct PassageTime {
  std::string quantity;
  Column rates;  // of its customers, by phase of the input
  bool with_own_service;
};

std::vector<PassageTime> passage_times(const ContinuousQueue& queue, const Input& input) {
  std::vector<PassageTime> times;
  for (const Stream& stream : input.streams) times.push_back({stream.quantity, stream.rates, true});
  if (queue.measured.wait) times.push_back({"wait", input.streams.front().rates, false});
  return times;
}

void add_time_moments(const PassageTime& time, const WaitMoments& wait, const SemiMarkovService& service,
                      bool with_variance, const std::string& method, Results& results) {
  if (time.with_own_service) {
    add_delay_moments(time.quantity, wait, service, with_variance, method, results);
  } else {
    add_wait_moments(wait, with_variance, method, results);
  }
}

// Returns false, and adds nothing, unless the services are fixed and their sums are few.
bool add_curve_of_fixed_services(const PassageTime& time, const ArrivalViews& views, Results& results) {
  std::optional<std::vector<double>> tail = views.tail_of_fixed_services(time.with_own_service, results.grid());
  if (!tail) return false;
  results.curve(time.quantity, *std::move(tail), "sums of fixed services, from the chain of service starts");
  return true;
}

void add_bounded_queue(const ContinuousQueue& queue, const UniformizedInput& input, Results& results,
                       WorkMeter& meter) {
  const Index capacity = *queue.capacity;
  const EmbeddedChain chain(input, queue.service, capacity, least_probability, meter);
  const SteadyQueue steady(chain, true, meter);
  add_content_laws(queue, ContentLaws(queue, input.input.tokens), steady.levels(), embedded_chain, results);
  results.metric("content.p_empty", steady.levels().col(0).sum(), embedded_chain);
  const Row offered = Row(input.input.streams.front().rates.transpose()) * steady.levels();
  const double admitted = offered.head(capacity).sum();
  add_losses(queue, offered(capacity) / offered.sum(), admitted / offered.sum(), embedded_chain, results);
  if (queue.measured.wait) results.metric("wait.p_zero", offered(0) / admitted, embedded_chain);
  const std::vector<PassageTime> times = passage_times(queue, input.input);
  for (const PassageTime& time : times)
    add_time_moments(time, wait_moments(steady, time.rates), queue.service, true, embedded_chain, results);
  if (queue.gate) results.note("No exact method covers session_delay with a capacity.");
  if (!results.options().distributions) return;

  for (const PassageTime& time : times) {
    results.within_reach("the tail curve of " + time.quantity, 1, [&](WorkMeter& own) {
      const ArrivalViews views(steady, time.rates, negligible_for(results.options().tail_to), own);
      if (add_curve_of_fixed_services(time, views, results)) return;
      const double mean = results.value_of(time.quantity + ".mean").value_or(NAN);
      add_inverted_tail(time.quantity, views.transform(time.with_own_service, mean), results.grid(),
                        "transform from the chain of service starts, inverted", results);
    });
  }
}

// A queue without a capacity. The moments and the tail curves come from the Pollaczek-Khinchine formula. The content's
// distribution comes from a capacity so large that it makes no difference, and so do the moments where that formula
// loses too many digits.
class UnboundedQueue {
 public:
  UnboundedQueue(const Model& model, const UniformizedInput& input, Results& results, WorkMeter& meter)
      : queue_(*model.continuous()),
        load_(model.load),
        input_(input),
        results_(results),
        meter_(meter),
        times_(passage_times(queue_, input.input)),
        laws_(queue_, input.input.tokens),
        floor_(
            std::max(least_probability, share_of_depth * std::min(results.options().tail_to, SolveOptions{}.tail_to))),
        workload_(input.input, queue_.service, load_, settled_idle_time()) {}

  void solve() {
    const bool has_moments = add_closed_moments();
    if (queue_.gate) add_session_mean();
    if (!has_moments || results_.options().distributions || laws_.quantities.size() > 1)
      add_large_capacity(has_moments);
    if (!results_.options().distributions) return;
    for (const PassageTime& time : times_)
      results_.within_reach("the tail curve of " + time.quantity, 1, [&](WorkMeter& own) { add_curve(time, own); });
  }

 private:
  static constexpr Index first_capacity = 64;
  static constexpr double share_of_depth = 1e-18;  // the probabilities of one service that may be dropped

  // The phase at the end of a busy period hardly depends on a capacity, even under a heavy tail, since the phase
  // forgets a loss while the full buffer drains. So the capacity doubles until the idle time stops changing.
  Row settled_idle_time() {
    constexpr double tolerance = 1e-13;
    if (input_.phases() == 1 && queue_.service.states() == 1) return Row::Ones(1);
    // Losses would join the classes of a queue that has no single steady state, so that is tested first.
    stationary_phases(kronecker(identity(std::ssize(queue_.service.times)), input_.stay) +
                      kronecker(dense(queue_.service.transitions), input_.arrive));
    for (Row idle;; settled_capacity_ *= 2) {
      const EmbeddedChain chain(input_, queue_.service, settled_capacity_, floor_, meter_);
      const Row earlier = std::exchange(idle, chain.idle_time());
      if (earlier.size() == 0 || !((idle - earlier).array().abs() <= tolerance * idle.array() + floor_).all()) continue;
      one_service_ = chain.starts.at_least(0);
      return idle;
    }
  }

  // Returns whether all moments were found.
  bool add_closed_moments() {
    const Column& rates = input_.input.streams.front().rates;
    if (queue_.measured.wait)
      results_.metric("wait.p_zero", workload_.shares_at_once(rates).sum(), pollaczek_khinchine);
    if (!workload_.has_means()) return false;
    for (const PassageTime& time : times_)
      add_time_moments(time, workload_.wait_moments(time.rates), queue_.service, workload_.has_variances(),
                       pollaczek_khinchine, results_);
    const double waiting = arrival_rate(queue_) * workload_.wait_moments(rates).first.sum();
    bool has_all = add_count_moments("content", waiting + load_);
    if (queue_.measured.queue) has_all &= add_count_moments("queue", waiting);
    return has_all;
  }

  bool add_count_moments(const std::string& quantity, double mean) {
    results_.metric(quantity + ".mean", mean, pollaczek_khinchine);
    const std::optional<double> pairs =
        workload_.has_variances() ? workload_.pairs(quantity == "content", one_service_) : std::nullopt;
    if (pairs) results_.raw_moments(quantity, mean, *pairs + mean, pollaczek_khinchine);
    return pairs.has_value();
  }

  // A session of N requests lasts N - 1 waits, and then the larger of one more wait and its last request's delay.
  void add_session_mean() {
    const TokenGate& gate = *queue_.gate;
    const Column& last = input_.input.last_requests;
    const std::optional<double> outlasts = workload_.discounted_delay(last, gate.gamma, meter_);
    if (outlasts && workload_.has_means()) {
      const WaitMoments wait = workload_.wait_moments(last);
      const double delay = wait.first.sum() + wait.chance.dot(service_moments(queue_.service, 1));
      results_.metric("session_delay.mean", delay + (1 / gate.last_share() - 1 + *outlasts) / gate.gamma,
                      pollaczek_khinchine);
    }
    results_.note("The variance and the tail curve of session_delay are exact only for services of phase type.");
  }

  // The probability beyond a capacity b is of the order of b times that of a full buffer.
  [[nodiscard]] double neglected_share(const SteadyQueue& steady) const {
    const Index b = steady.chain().capacity;
    const Row full = Row(steady.levels().col(b).transpose()) * laws_.phases;
    const Row all = Row(row_sums(steady.levels()).transpose()) * laws_.phases;
    return static_cast<double>(b) * (full.array() / all.array().max(least_factor)).maxCoeff();
  }

  // The capacity doubles until what lies beyond it is negligible.
  void add_large_capacity(bool has_moments) {
    constexpr double share_of_work = 0.25;      // of the limit; the tail may have no end within reach
    constexpr double moment_tolerance = 1e-11;  // relative, for the second moments
    WorkMeter allowance(share_of_work * results_.options().work_limit *
                        (has_moments ? 1 : results_.share_for_moments()));
    try {
      for (Index capacity = first_capacity; !is_complete_; capacity *= 2) {
        auto chain = std::make_unique<EmbeddedChain>(input_, queue_.service, capacity, floor_, allowance);
        steady_ = std::make_unique<SteadyQueue>(*chain, !has_moments, allowance);
        chain_ = std::move(chain);
        const double neglected = neglected_share(*steady_);
        is_complete_ = neglected * std::pow(static_cast<double>(capacity), 2) <= moment_tolerance * load_ * load_ &&
                       (!results_.options().distributions || neglected <= negligible_for(results_.options().tail_to));
      }
    } catch (const OutOfWork&) {
      results_.note(fmt::format("The content's tail is too long to follow to its end within the work limit{}{}.",
                                has_moments ? "" : ", so some moments of content and delay are left out",
                                laws_.quantities.size() > 1 ? ", and its laws by tokens are not given" : ""));
      if (steady_ && chain_->capacity >= settled_capacity_) add_head_of_content();
      return;
    }
    for (const PassageTime& time : has_moments ? std::vector<PassageTime>() : times_)
      add_time_moments(time, wait_moments(*steady_, time.rates), queue_.service, true, embedded_chain, results_);
    add_content_laws(queue_, laws_, steady_->levels(), embedded_chain, results_);
  }

  // Well below a capacity, the probabilities are in proportion to those without it, and that of an empty system is
  // known. The tail is then 1 less a sum. That is used if the capacity would move the tail by more than rounding does.
  void add_head_of_content() {
    constexpr double rounding = 1e-15;
    constexpr double margin = 1e6;  // so that the last tail keeps six digits
    const Row all = steady_->levels().colwise().sum();
    std::vector<double> content(all.begin(), all.end());
    double depth = margin * neglected_share(*steady_);
    if (depth > margin * rounding) {
      content.resize(chain_->capacity / 2);
      long double rest = 1;
      for (double& p : content) {
        p *= (1 - load_) / all(0);
        rest -= p;
      }
      content.push_back(std::max(0.0, static_cast<double>(rest)));
      depth = std::max(margin * rounding, 2 * content.back());
    }
    results_.list("content", content, embedded_chain, depth);
    if (queue_.measured.queue) results_.list("queue", queue_from_content(content, 1), embedded_chain, depth);
  }

  void add_curve(const PassageTime& time, WorkMeter& meter) {
    const auto is_fixed = [](const TimeLaw& law) { return std::holds_alternative<FixedTime>(law); };
    if (is_complete_ && std::all_of(queue_.service.times.begin(), queue_.service.times.end(), is_fixed) &&
        add_curve_of_fixed_services(
            time, ArrivalViews(*steady_, time.rates, negligible_for(results_.options().tail_to), meter), results_))
      return;
    const std::optional<double> mean = results_.value_of(time.quantity + ".mean");
    if (!mean) throw OutOfReach("the load is too near 1, or the rates too far apart, for double precision");
    add_inverted_tail(time.quantity, workload_.transform(time.rates, time.with_own_service, *mean), results_.grid(),
                      "Pollaczek-Khinchine transform, inverted", results_);
  }

  const ContinuousQueue& queue_;
  double load_;
  const UniformizedInput& input_;
  Results& results_;
  WorkMeter& meter_;
  std::vector<PassageTime> times_;
  ContentLaws laws_;
  double floor_;
  Index settled_capacity_ = first_capacity / 2;  // half of it below the top, the falls are those without a capacity
  Mat one_service_;
  Workload workload_;
  std::unique_ptr<EmbeddedChain> chain_;
  std::unique_ptr<SteadyQueue> steady_;
  bool is_complete_ = false;  // steady_ has all of the content's tail that matters
};

}  // namespace

void solve_semi_markov(const Model& model, Results& results, WorkMeter& meter) {
  const ContinuousQueue& queue = *model.continuous();
  constexpr double forecast_products = 150;  // of matrices, so that a hopeless model is declined at once
  meter.require(forecast_products * std::pow(input_phases(queue) * static_cast<double>(queue.service.states()), 3));
  const UniformizedInput input(input_of(queue));
  if (queue.capacity) return add_bounded_queue(queue, input, results, meter);
  UnboundedQueue(model, input, results, meter).solve();
}

}  // namespace slotq::analytic::continuous
