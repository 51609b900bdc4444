#include "sim/slotted/lagged_line.hpp"

#include <algorithm>
#include <cmath>
#include "model/line_correlation.hpp"

namespace slotq::sim {

LaggedLine::LaggedLine(const Model& model) {
  for (const std::string& name : model.measure)
    if (lag_named_in(name)) names_.push_back(name);
  if (names_.empty()) return;
  const Matrix& transitions = model.slotted()->line.transitions;
  for (const std::vector<double>& row : transitions) moves_.emplace_back(Distribution(law::Table{row}));
  const std::vector<double> stationary = stationary_vector(transitions);
  first_state_ = FineChoice(stationary);
  centred_ = centred_states(stationary);
  double variance = 0;
  for (std::size_t i = 0; i < stationary.size(); ++i) variance += stationary[i] * centred_[i] * centred_[i];
  for (std::size_t i = 0; i < stationary.size() && variance > 0; ++i)
    if (stationary[i] > 0) largest_product_ = std::max(largest_product_, centred_[i] * centred_[i] / variance);
}

// If a state is rare, the estimate rests on the pairs of slots that are both in it. With k such pairs the standard
// error is about sqrt(k) times the effect of one, and with none it is far too small.
std::string LaggedLine::caveat(const MetricEstimate& metric, double slots) const {
  constexpr double fewest_pairs = 25;  // as for any error bar
  if (std::find(names_.begin(), names_.end(), metric.quantity().name) == names_.end() || metric.std_error == 0)
    return "";
  if (metric.std_error >= std::sqrt(fewest_pairs) * largest_product_ / slots) return "";
  return "it rests on pairs of slots in a rare state of the line, and the run met too few of those for an error bar. "
         "Raise --slots.";
}

// Two copies of the line take the same path, one of them `lag` slots ahead. Dividing by the mean of both squares keeps
// the estimate within [-1, 1].
void LaggedLine::add_runs(const StreamKey& key, const Window& window, Tally& tally) const {
  struct Walker {
    Pcg random;
    std::size_t state;
  };
  const auto move = [&](Walker& walker) { walker.state = moves_[walker.state].draw(walker.random); };
  for (const std::string& name : names_) {
    Walker behind{key.of_part(lagged_correlation).stream(Purpose::line), 0};
    behind.state = first_state_(behind.random);
    Walker ahead = behind;
    for (std::int64_t left = lag_named_in(name).value(); left > 0; --left) move(ahead);
    Ratio correlation{.kind = Ratio::Kind::correlation};
    for (auto left = static_cast<std::int64_t>(window.length); left > 0; --left) {
      window.throw_if_stopped();
      const double earlier = centred_[behind.state];
      const double later = centred_[ahead.state];
      correlation.numerator += earlier * later;
      correlation.denominator += (earlier * earlier + later * later) / 2;
      move(behind);
      move(ahead);
    }
    tally.ratios[name] = correlation;
  }
}

}  // namespace slotq::sim
