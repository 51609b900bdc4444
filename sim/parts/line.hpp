#pragma once

#include <vector>

#include "model/parts/line.hpp"
#include "sim/parts/line_jumps.hpp"
#include "sim/random/sampler.hpp"

namespace slotq::sim {

// The samplers of a line, by its state; none if it is always accessible.
struct LineLaws {
  explicit LineLaws(const Line& line) {
    if (line.always_accessible()) return;
    for (std::size_t state = 0; state < line.states(); ++state) {
      units.emplace_back(line.units(state));
      transitions.emplace_back(Distribution(law::Table{line.transitions[state]}));
    }
    first_state = FineChoice(stationary_vector(line.transitions));
  }

  [[nodiscard]] bool is_constant() const { return all_constant(units) && all_constant(transitions); }
  [[nodiscard]] bool has_memory() const { return transitions.size() > 1; }

  std::vector<Sampler> units;
  std::vector<Sampler> transitions;
  FineChoice first_state;
};

// The line of one replication. It starts in its stationary state.
class LinePath {
 public:
  LinePath(const LineLaws& laws, const StreamKey& key)
      : laws_(laws), random_(key.stream(Purpose::line)), state_(laws.units.empty() ? 0 : laws.first_state(random_)) {}

  void set_state(std::size_t state) { state_ = state; }

  std::int64_t units() { return laws_.units.empty() ? 1 : laws_.units[state_].draw(random_); }
  void move() {
    if (laws_.has_memory()) state_ = laws_.transitions[state_].draw(random_);
  }
  void move(const LineJumps& jumps, std::int64_t slots) {
    if (laws_.has_memory()) state_ = jumps.state_after(state_, slots, random_);
  }

 private:
  const LineLaws& laws_;
  Pcg random_;
  std::size_t state_;
};

}  // namespace slotq::sim
