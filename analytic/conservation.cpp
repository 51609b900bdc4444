#include "analytic/conservation.hpp"

#include <algorithm>

namespace slotq::analytic {
namespace {

void add_littles_law(Solution& solution) {
  auto& metrics = solution.metrics;
  if (!metrics.contains("throughput") || metrics.at("throughput").value == 0) return;
  const double throughput = metrics.at("throughput").value;
  if (metrics.contains("delay.mean"))
    metrics.try_emplace("content.mean", ExactValue{throughput * metrics.at("delay.mean").value, "Little's law"});
  else if (metrics.contains("content.mean"))
    metrics.try_emplace("delay.mean", ExactValue{metrics.at("content.mean").value / throughput, "Little's law"});
}

}  // namespace

void add_conservation_laws(const Model& model, Solution& solution) {
  const SlottedQueue* queue = model.slotted();
  if (queue == nullptr) return;
  if (!model.capacity) {
    solution.metrics.try_emplace("throughput", ExactValue{arrival_rate(queue->arrivals), "flow balance"});
    // On a line with memory the server is busy more often in the bad states, and the load does not say how often.
    const std::vector<double>& access = queue->line.access;
    if (std::all_of(access.begin(), access.end(), [&](double p) { return p == access.front(); })) {
      if (queue->policy)
        solution.metrics.try_emplace("phase.serving.probability", ExactValue{model.load, "work conservation"});
      else
        solution.metrics.try_emplace("content.p_empty", ExactValue{1 - model.load, "work conservation"});
    }
  }
  add_littles_law(solution);
}

}  // namespace slotq::analytic
