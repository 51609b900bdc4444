#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "analytic/general/station.hpp"

// Step 4: what a slot's arrivals do to a chain's state.
namespace slotq::analytic::general {

// Where the admitted packets of a slot go, as seen from a tagged packet, from a reserved place or from the tail.
struct Placement {
  Counts ahead{};
  int behind = 0;
  int places = 0;     // the reserved places ahead afterwards, or `filled`
  double weight = 1;  // a rule that tags packets gives one placement for each
};

inline constexpr int filled = -1;  // a packet has filled the place that the chain follows

using Place = std::function<void(const Placement&)>;
// A discipline's rule, given the admitted packets and the reserved places ahead.
using Rule = std::function<void(const Counts& admitted, int places, const Place& place)>;

void place_all_ahead(const Counts& admitted, int places, const Place& place);

// The parts of a state that determine the effect of a slot's arrivals.
struct Situation {
  int source;
  int room;
  int places = 0;
  int count_limit = 0;   // the admitted packets are counted up to this
  int behind_limit = 0;  // those that go behind are counted up to this
  bool keeps_source = true;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy takes the 0 of the generated comparison for a pointer.
  auto operator<=>(const Situation&) const = default;
};

struct Effect {
  int source;
  Counts ahead;  // packets by group if the chain has lineups; otherwise all in the first, as packets or units of work
  int behind;
  int counted;
  int places;
  double p;

  [[nodiscard]] std::array<int, 7> key() const {
    return {source, ahead[0], ahead[1], ahead[2], behind, counted, places};
  }
  // All but the lineup.
  [[nodiscard]] State on(State state) const;
};

// The effects of a source's outcomes under a discipline's rule. Outcomes with the same effect in a situation are
// merged, and the result is cached.
class Insertion {
 public:
  // On the basis of work, `more_ahead` is the law of further units that go ahead.
  Insertion(Station& station, Source source, Rule rule, Band more_ahead = {0, {1}});

  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] int most_packets() const { return *std::max_element(most_packets_.begin(), most_packets_.end()); }
  const std::vector<Effect>& in(Situation situation);
  // In a state after step 3.
  const std::vector<Effect>& after(const State& served, int behind_limit = 0, bool keeps_source = true);

 private:
  [[nodiscard]] std::vector<Outcome> admitted(const Situation& situation);
  [[nodiscard]] std::vector<Effect> in_packets(const Situation& situation);
  [[nodiscard]] std::vector<Effect> in_work(const std::vector<Effect>& effects) const;

  Station& station_;
  Source source_;
  Rule rule_;
  Band more_ahead_;
  std::vector<int> most_packets_;  // by state
  std::map<Situation, std::vector<Effect>> known_;
  Tally<Outcome> outcomes_;  // these two are kept between calls only for their memory
  Tally<Effect> effects_;
};

// Visits each way to choose `chosen` of these packets, with its chance if they are chosen at random.
void for_each_choice(const Counts& packets, int chosen, const std::function<void(const Counts&, double)>& visit);

// Visits each order in which these packets can join a lineup, with its chance.
void for_each_order(const Queue& queue, const Counts& packets, Budget& budget,
                    const std::function<void(const std::vector<int>& groups, double)>& visit);

}  // namespace slotq::analytic::general
