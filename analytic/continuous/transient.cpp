#include "analytic/continuous/transient.hpp"

#include "analytic/continuous/embedded/content_inversion.hpp"
#include "analytic/continuous/poisson_weights.hpp"
#include "analytic/continuous/qbd/level_walk.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr double most_walked_phases = 1000;   // uniformization starts from dense blocks of this order
constexpr double most_inverted_phases = 500;  // and so does each term of an inversion
constexpr double cheap_walk = 1e9;  // in multiply-adds; up to it, uniformization is preferred for its accuracy
constexpr Index unreached_capacity = Index{1} << 40;  // stands for none; the inversion lowers it to what can be reached
constexpr double inversion_depth = 1e-9;              // below this, an inverted tail is mostly rounding

void add_content_at(const Transient::Time& time, const std::vector<double>& pmf, const char* method, double trusted_to,
                    Results& results) {
  results.moments_of("content@" + time.label, pmf, method);
  results.list("content@" + time.label, pmf, method, trusted_to);
}

// Returns false, having done nothing, if that would cost more than `most_work`.
bool add_uniformized(const Model& model, double most_work, Results& results) {
  const Transient& transient = *model.transient;
  const StartedQueue queue = started_queue(*model.continuous(), transient.state);
  const std::int64_t top = model.capacity().value_or(std::numeric_limits<std::int64_t>::max());
  LevelWalk walk(queue.blocks, negligible_for(std::min(results.options().tail_to, SolveOptions{}.tail_to)), top);
  std::vector<double> times;
  for (const Transient::Time& time : transient.times) times.push_back(time.value);
  const double reachable =
      static_cast<double>(transient.content) + poisson_ceiling(arrival_rate(*model.continuous()) * times.back());
  if (walk.cost(times.back(), std::min(static_cast<double>(top), reachable)) > most_work) return false;
  walk.add(transient.content, queue.start);
  results.within_reach("the transient content", 1, [&](WorkMeter& meter) {
    const std::vector<std::vector<double>> pmfs = walk.levels_at(times, meter);
    for (std::size_t i = 0; i < times.size(); ++i)
      add_content_at(transient.times[i], pmfs[i], "uniformization", 0, results);
  });
  return true;
}

void add_inverted(const Model& model, Results& results) {
  const Transient& transient = *model.transient;
  const TransientQueue queue{.input = UniformizedInput(input_of(*model.continuous())),
                             .service = model.continuous()->service,
                             .capacity = model.capacity().value_or(unreached_capacity),
                             .content = transient.content,
                             .state = static_cast<Index>(transient.state)};
  double share = 3;  // of the work limit, for all the times together
  for (const Transient::Time& time : transient.times) {
    if (time.value == 0) {
      std::vector<double> start(transient.content + 1);
      start.back() = 1;
      add_content_at(time, start, "the start", 0, results);
      continue;
    }
    const double allowed = std::min(share, 1.0);
    const bool found = results.within_reach("content@" + time.label, allowed, [&](WorkMeter& meter) {
      add_content_at(time, invert_content(queue, time.value, meter), "Rusek and Papir's transform, inverted",
                     inversion_depth, results);
      share -= meter.spent() / results.options().work_limit;
    });
    if (!found) share -= allowed / 2;
  }
}

}  // namespace

void solve_transient(const Model& model, Results& results) {
  const ContinuousQueue& queue = *model.continuous();
  const bool walkable = qbd_phases(queue) <= most_walked_phases;
  const bool invertible = queue.usable_servers() == 1 &&
                          input_phases(queue) * static_cast<double>(queue.service.states()) <= most_inverted_phases;
  if (walkable && add_uniformized(model, invertible && queue.is_poisson() ? cheap_walk : INFINITY, results)) return;
  if (invertible) return add_inverted(model, results);
  results.note("No exact method covers the transient of these arrivals with this service.");
}

}  // namespace slotq::analytic::continuous
