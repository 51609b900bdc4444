#include "analytic/continuous/semi_markov.hpp"

#include <fmt/core.h>

#include <numeric>

#include "analytic/continuous/arrival_counts.hpp"
#include "analytic/continuous/input_figures.hpp"
#include "analytic/continuous/scaled_levels.hpp"
#include "analytic/continuous/service_starts.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr const char* embedded_chain = "chain of service starts, by subtraction-free elimination";
constexpr double least_probability = 1e-280;  // its inverse, times a sum of weights, is still finite

// For the arrivals N in a service, by server state and k: P(N = k), P(N >= k) and E[max(N - k, 0)].
struct CountTables {
  Mat exactly;
  Mat at_least;
  Mat excess;
};

// The tables end at the capacity, or where the tails vanish. Tails are summed from the far end.
CountTables count_tables(const ContinuousQueue& queue, Index capacity, WorkMeter& meter) {
  const Index states = std::ssize(queue.service.times);
  constexpr Index first_width = 256;  // it doubles until the tails vanish
  for (Index width = std::min<Index>(capacity, first_width);; width = std::min(capacity, 2 * width)) {
    meter.require(10 * static_cast<double>(capacity) * static_cast<double>(width));
    CountTables tables{Mat(states, width), Mat(states, width + 1), Mat(states, width + 1)};
    for (Index i = 0; i < states; ++i) {
      const ArrivalCounts counts = arrival_counts(queue.service.times[i], queue.arrivals.rate(), width, meter);
      tables.exactly.row(i) = dense(counts.exactly).transpose();
      tables.at_least(i, width) = counts.beyond;
      tables.excess(i, width) = counts.excess;
    }
    if (width < capacity && tables.at_least.col(width).maxCoeff() > least_probability) continue;
    // Under an extreme overload, a service without arrivals must still be possible.
    tables.exactly.col(0) = tables.exactly.col(0).cwiseMax(least_probability);
    for (Index k = width - 1; k >= 0; --k) {
      tables.at_least.col(k) = tables.at_least.col(k + 1) + tables.exactly.col(k);
      tables.excess.col(k) = tables.excess.col(k + 1) + tables.at_least.col(k + 1);
    }
    return tables;
  }
}

// The arrival rate times the time that a service which starts with n present spends at content l is P(N > l - n)
// below the capacity, and E[max(N - (b - n), 0)] at it. For an idle period it is 1.
std::vector<double> stationary_content(const ContinuousQueue& queue, Index capacity, WorkMeter& meter) {
  const CountTables tables = count_tables(queue, capacity, meter);
  const Mat transitions = dense(queue.service.transitions);
  const ServiceStarts<double> chain(tables.exactly, tables.at_least, transitions, capacity, meter);
  const Row idle = stationary(chain.fall(1));
  Mat entries = Mat::Zero(capacity + 1, idle.size());
  entries.row(1) = idle;
  ScaledLevels levels;
  levels.append(idle / 2);
  chain.count(entries / 2, [&](Index /*level*/, const Mat& starts) { return levels.append(starts); });
  const Mat starts = levels.columns();

  std::vector<double> content(capacity + 1);
  content[0] = starts.col(0).sum();
  for (Index n = 1; n <= capacity; ++n) {
    throw_if_stopped();
    const Index room = capacity - n;
    for (Index k = 0; k < std::min(room, tables.exactly.cols()); ++k)
      content[n + k] += starts.col(n).dot(tables.at_least.col(k + 1));
    if (room < tables.excess.cols()) content[capacity] += starts.col(n).dot(tables.excess.col(room));
  }
  const double total = std::accumulate(content.begin(), content.end(), 0.0);
  for (double& p : content) p /= total;
  return content;
}

void add_bounded_queue(const ContinuousQueue& queue, Index capacity, Results& results, WorkMeter& meter) {
  const std::vector<double> content = stationary_content(queue, capacity, meter);
  results.moments_of("content", content, embedded_chain);
  results.list("content", content, embedded_chain);
  results.metric("content.p_empty", content[0], embedded_chain);
  add_losses(queue, content.back(), std::accumulate(content.begin(), content.end() - 1, 0.0), embedded_chain, results);
  results.metric("delay.mean",
                 results.value_of("content.mean").value_or(NAN) / results.value_of("throughput").value_or(NAN),
                 "Little's law");
}

// Not as a difference of moments, which cancels for a nearly fixed time.
double variance_of_time(const TimeLaw& law) {
  const double mean = moment(law, 1);
  if (std::holds_alternative<FixedTime>(law)) return 0;
  if (const auto* uniform = std::get_if<UniformTime>(&law)) return std::pow(uniform->max - uniform->min, 2) / 12;
  if (const auto* gamma = std::get_if<GammaTime>(&law)) return mean / gamma->rate;
  if (const auto* lognormal = std::get_if<LognormalTime>(&law))
    return mean * mean * std::expm1(lognormal->sigma * lognormal->sigma);
  return moment(law, 2) - mean * mean;
}

// Takacs's recursion for the moments of the waiting time. Those whom a customer leaves behind arrived during its delay
// V, so E[L (L - 1)] = rate^2 E[V^2].
void add_pollaczek_khinchine(const Model& model, Results& results) {
  const TimeLaw& law = model.continuous()->service.times[0];
  const double rate = model.continuous()->arrivals.rate();
  const double wait = rate * moment(law, 2) / (2 * (1 - model.load));
  const double delay = wait + moment(law, 1);
  const double variance = wait * wait + rate * moment(law, 3) / (3 * (1 - model.load)) + variance_of_time(law);
  const char* const method = "Pollaczek-Khinchine";
  results.metric("delay.mean", delay, method);
  results.metric("delay.variance", variance, method);
  results.metric("content.mean", rate * delay, method);
  results.metric("content.variance", rate * rate * variance + rate * delay, method);
}

// The capacity b doubles. The probability beyond it is of the order of b times the loss.
void add_unbounded_queue(const Model& model, Results& results, WorkMeter& meter) {
  constexpr double share_of_work = 0.25;  // the tail may have no end within reach, so the search gets only a part
  constexpr Index first_capacity = 64;
  // The list is complete if the error is this many times below tail_to.
  constexpr double margin_for_list = 1e9;
  constexpr double moment_tolerance = 1e-11;  // relative, for the second factorial moment
  // If the work runs out first, the list ends where its tail has six digits, and is given only if that is below 1e-2.
  constexpr double margin_for_short_list = 1e6;
  constexpr double largest_listed_error = 1e-8;
  const ContinuousQueue& queue = *model.continuous();
  const bool independent = queue.service.states() == 1;
  if (independent) add_pollaczek_khinchine(model, results);
  bool has_moments = independent;
  bool has_list = !results.options().distributions;
  WorkMeter allowance(share_of_work * meter.left());
  std::vector<double> content;
  double error = 1;
  try {
    for (Index capacity = first_capacity; !has_moments || !has_list; capacity *= 2) {
      content = stationary_content(queue, capacity, allowance);
      const auto b = static_cast<double>(capacity);
      error = b * content.back();
      has_list = has_list || margin_for_list * error <= results.options().tail_to;
      double mean = 0;
      double pairs = 0;
      for (std::size_t n = 1; n < content.size(); ++n) {
        mean += static_cast<double>(n) * content[n];
        pairs += static_cast<double>(n * (n - 1)) * content[n];
      }
      if (independent || error * b * b > moment_tolerance * pairs) continue;
      const double rate = queue.arrivals.rate();
      results.raw_moments("delay", mean / rate, pairs / (rate * rate), embedded_chain);
      results.raw_moments("content", mean, pairs + mean, embedded_chain);
      has_moments = true;
    }
  } catch (const OutOfWork&) {
    results.note(fmt::format("The content's tail is too long to follow to its end within the work limit{}.",
                             has_moments ? "" : ", so the moments of content and delay are left out"));
  }
  if (error < largest_listed_error) results.list("content", content, embedded_chain, margin_for_short_list * error);
}

}  // namespace

void solve_semi_markov(const Model& model, Results& results, WorkMeter& meter) {
  if (model.capacity()) {
    add_bounded_queue(*model.continuous(), *model.capacity(), results, meter);
  } else {
    add_unbounded_queue(model, results, meter);
  }
  results.note(fmt::format("No exact method gives the delay's {}tail curve for these service laws.",
                           model.capacity() ? "variance or " : ""));
}

}  // namespace slotq::analytic::continuous
