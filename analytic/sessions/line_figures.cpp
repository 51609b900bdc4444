#include "analytic/sessions/line_figures.hpp"

namespace slotq::analytic::sessions {

void add_line_figures(const Model& model, Solution& solution) {
  const SlottedQueue* queue = model.slotted();
  if (queue == nullptr || queue->line.states() == 1) return;
  const Line& line = queue->line;
  const std::vector<double> pi = stationary_vector(line.transitions);
  solution.metrics["line.mean_access"] = {line.mean_access(), "Feyaerts (9.12)"};
  double mean = 0;
  for (std::size_t i = 0; i < pi.size(); ++i) {
    solution.metrics["line.stationary." + std::to_string(i + 1)] = {pi[i], "GTH elimination"};
    mean += pi[i] * static_cast<double>(i);
  }

  // Of the state's number in two consecutive slots, so it depends on the order of the states.
  double variance = 0;
  double covariance = 0;
  for (std::size_t i = 0; i < pi.size(); ++i) {
    const double from = static_cast<double>(i) - mean;
    variance += pi[i] * from * from;
    for (std::size_t j = 0; j < pi.size(); ++j)
      covariance += pi[i] * line.transitions[i][j] * from * (static_cast<double>(j) - mean);
  }
  if (variance > 0) solution.metrics["line.correlation"] = {covariance / variance, "Feyaerts (9.8)"};
}

}  // namespace slotq::analytic::sessions
