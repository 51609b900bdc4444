#include "model/line_correlation.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <charconv>
#include "model/stop.hpp"

namespace slotq {

std::optional<std::int64_t> lag_named_in(const std::string& name) {
  if (!name.starts_with(lagged_correlation)) return std::nullopt;
  std::int64_t lag = 0;
  const char* last = name.data() + name.size();
  const auto [end, error] = std::from_chars(name.data() + lagged_correlation.size(), last, lag);
  return error == std::errc() && end == last && lag >= 1 && lag <= longest_lag ? std::optional(lag) : std::nullopt;
}

std::vector<double> centred_states(const std::vector<double>& stationary) {
  std::vector<double> centred(stationary.size());
  for (std::size_t i = 0; i < stationary.size(); ++i)
    for (std::size_t j = 0; j < stationary.size(); ++j)
      centred[i] += stationary[j] * (static_cast<double>(i) - static_cast<double>(j));
  return centred;
}

std::optional<double> state_correlation(const Matrix& transitions, std::int64_t lag) {
  const std::vector<double> stationary = stationary_vector(transitions);
  const auto states = static_cast<Eigen::Index>(stationary.size());
  const Eigen::VectorXd centred = Eigen::VectorXd::Map(centred_states(stationary).data(), states);
  const Eigen::VectorXd weighted = Eigen::VectorXd::Map(stationary.data(), states).cwiseProduct(centred);
  const double variance = weighted.dot(centred);
  if (!(variance > 0)) return std::nullopt;

  Eigen::MatrixXd step(states, states);
  for (Eigen::Index i = 0; i < states; ++i) step.row(i) = Eigen::RowVectorXd::Map(transitions[i].data(), states);
  // The step is squared for as long as that costs less than the products with a vector that it saves.
  Eigen::VectorXd later = centred;
  for (; lag > 2 * states; lag /= 2) {
    throw_if_stopped();
    if (lag % 2 == 1) later = step * later;
    step = step * step;
  }
  for (; lag > 0; --lag) later = step * later;
  return std::clamp(weighted.dot(later) / variance, -1.0, 1.0);
}

}  // namespace slotq
