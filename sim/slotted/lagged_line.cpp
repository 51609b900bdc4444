#include "sim/slotted/lagged_line.hpp"

#include <algorithm>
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
