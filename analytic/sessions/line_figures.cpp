#include "analytic/sessions/line_figures.hpp"
#include "model/line_correlation.hpp"

namespace slotq::analytic::sessions {

void add_line_figures(const Model& model, Solution& solution) {
  const SlottedQueue* queue = model.slotted();
  if (queue == nullptr || queue->line.states() == 1) return;
  const Line& line = queue->line;
  const auto add_correlation = [&](const std::string& name, std::int64_t lag, const char* method) {
    if (const std::optional<double> correlation = state_correlation(line.transitions, lag))
      solution.metrics[name] = {*correlation, method};
  };
  for (const std::string& name : model.measure)
    if (const std::optional<std::int64_t> lag = lag_named_in(name)) add_correlation(name, *lag, "Feyaerts (9.7)");
  if (!line.work.empty()) return;

  add_correlation("line.correlation", 1, "Feyaerts (9.8)");
  solution.metrics["line.mean_access"] = {line.mean_access(), "Feyaerts (9.12)"};
  const std::vector<double> pi = stationary_vector(line.transitions);
  for (std::size_t i = 0; i < pi.size(); ++i)
    solution.metrics["line.stationary." + std::to_string(i + 1)] = {pi[i], "GTH elimination"};
}

}  // namespace slotq::analytic::sessions
