#include "model/markov_chain.hpp"
#include "sim/tuned/block_state.hpp"
#include "sim/tuned/sources/slot_counts.hpp"

namespace slotq::sim {
namespace {

// The copies mark where they enter and leave each state, and a running sum gives the number in that state in each
// slot. So a copy costs nothing while it stays. A state's counts are then one stretch of its stream.
class SojournCounts final : public SlotCounts {
 public:
  SojournCounts(const SojournLaws& laws, const StreamKey& key, const Kernels& kernels) : kernels_(kernels) {
    for (std::size_t i = 0; i < laws.states.size(); ++i) {
      const SojournLaws::State& own = laws.states[i];
      states_.push_back({.counts = {own.count, key.stream(Purpose::batch_sizes, i), kernels},
                         .stays = {own.stay, key.stream(Purpose::session_lengths, i), kernels},
                         .moves = {own.next, key.stream(Purpose::marks, i), kernels},
                         .only_next = own.next.constant().value_or(several),
                         .only_count = own.count.constant().value_or(several)});
    }
    Pcg start = key.stream(Purpose::arrivals);
    for (std::int64_t i = 0; i < laws.copies; ++i) {
      const std::size_t state = laws.first_state(start);
      copies_.push_back({state, states_[state].stays.next()});
    }
  }

  void count(std::size_t slots, Int* through) override {
    const std::size_t row = Kernels::whole_draws(slots) + Block::slack;
    Int* changes = changes_.reserve(row * states_.size());
    std::fill_n(changes, row * states_.size(), 0);
    for (Copy& copy : copies_) follow(copy, static_cast<std::int64_t>(slots), changes, row);
    std::fill_n(through, slots, 0);
    for (std::size_t i = 0; i < states_.size(); ++i) {
      if (states_[i].only_count == 0) continue;
      Int* totals = changes + i * row;
      kernels_.running_sum(totals, 0, totals, slots);  // the copies in this state
      kernels_.running_sum(totals, 0, totals, slots);  // the draws that they have made
      if (states_[i].only_count != 1) sum_draws(states_[i].counts, totals, slots);
      check_distance(totals[slots - 1]);
      kernels_.sum(through, totals, 0, through, slots);
      check_distance(through[slots - 1]);
    }
  }

 private:
  static constexpr std::int64_t several = -1;

  struct State {
    Variates counts;
    Variates stays;
    Variates moves;
    std::int64_t only_next;
    std::int64_t only_count;
  };
  struct Copy {
    std::size_t state;
    std::int64_t next_move;  // the first slot in another state
  };

  void follow(Copy& copy, std::int64_t slots, Int* changes, std::size_t row) {
    auto [state, next_move] = copy;
    State* const states = states_.data();
    ++changes[state * row];
    while (next_move < slots) {
      --changes[state * row + next_move];
      state = (states[state].only_next != several ? states[state].only_next : states[state].moves.next()) - 1;
      ++changes[state * row + next_move];
      next_move += states[state].stays.next();
    }
    copy = {state, next_move - slots};
  }

  // Turns the running number of draws into their running sum.
  void sum_draws(Variates& counts, Int* totals, std::size_t slots) {
    const std::size_t draws = totals[slots - 1];
    const Int* values = counts.take(draws);
    check_sum(draws, counts);
    kernels_.running_sum(values, 0, sums_.reserve(draws), draws);
    kernels_.look_up(sums_.before(), totals, totals, slots);
  }

  const Kernels& kernels_;
  std::vector<State> states_;
  std::vector<Copy> copies_;
  Block changes_;  // a row of slots for each state
  SlotTotals sums_;
};

}  // namespace

SojournLaws::SojournLaws(const Matrix& transitions, const std::vector<Distribution>& counts, std::int64_t copies)
    : copies(copies), first_state(stationary_vector(transitions)) {
  constexpr double negligible_move = 1e-300;  // below this a mean stay overflows
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const Distribution move = law_of_move(transitions[i], i);
    const double leave = move.tail(0);
    if (leave < negligible_move) {
      states.push_back({Sampler(counts[i]), Sampler(Distribution::constant(std::int64_t{1} << 60)),
                        Sampler(Distribution::constant(static_cast<std::int64_t>(i) + 1))});
      continue;
    }
    const std::int64_t last = move.max().value();
    bool has_one_move = true;
    for (std::int64_t other = 1; other < last; ++other) has_one_move &= move.pmf(other) == 0;
    states.push_back({Sampler(counts[i]), Sampler(Distribution(law::Geometric{move.pmf(0) / leave}, 1)),
                      has_one_move ? Sampler(Distribution::constant(last)) : Sampler(move, true)});
  }
}

std::unique_ptr<SlotCounts> make_sojourn_counts(const SojournLaws& laws, const StreamKey& key, const Kernels& kernels) {
  return std::make_unique<SojournCounts>(laws, key, kernels);
}

}  // namespace slotq::sim
