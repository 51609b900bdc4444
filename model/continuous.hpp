#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/markov_chain.hpp"
#include "model/time_law.hpp"

// The parts of a continuous-time queue. docs/reference/continuous.md gives their meaning.
namespace slotq {

// A Markovian arrival process (MAP): D1 holds the transitions that bring an arrival, D0 the others. A Poisson
// process has one phase.
struct MarkovArrivals {
  Matrix d0;
  Matrix d1;

  [[nodiscard]] std::size_t phases() const { return d0.size(); }
  [[nodiscard]] Matrix generator() const;  // D0 + D1
  [[nodiscard]] double rate() const;
};

// Dudin and Lee's admission of sessions.
struct TokenGate {
  std::int64_t tokens;
  double gamma;  // the rate at which a session's wait after a request ends
  double theta;  // the probability that it then sends another request; below 1

  [[nodiscard]] double request_rate() const { return gamma * theta; }
  [[nodiscard]] double return_rate() const { return gamma * (1 - theta); }
};

// The state moves at each departure. Independent service times have one state.
struct SemiMarkovService {
  Matrix transitions;
  std::vector<TimeLaw> times;

  [[nodiscard]] std::size_t states() const { return times.size(); }
  [[nodiscard]] double mean() const;
};

struct ContinuousQueue {
  MarkovArrivals arrivals;  // of customers, or of sessions if there is a gate
  std::optional<TokenGate> gate{};
  SemiMarkovService service{};
  std::optional<std::int64_t> capacity{};

  [[nodiscard]] bool is_poisson() const { return !gate && arrivals.phases() == 1; }
};

// Times that differ by less than this share are the same, so that three services of 0.1 have ended at 0.3.
inline constexpr double simultaneous = 1e-12;

// The steady state of the gate alone, which is the loss system MAP/M/K/0 of Dudin and Lee's Theorem 1.
struct TokenOccupancy {
  std::vector<double> in_use;  // P(k tokens are taken)
  double admitted_rate = 0;    // sessions a unit of time
  double rejected_rate = 0;
};
TokenOccupancy token_occupancy(const MarkovArrivals& starts, const TokenGate& gate);

// Customers offered to the buffer a unit of time: with a gate, the requests of admitted sessions.
double arrival_rate(const ContinuousQueue& queue);

// The points at which both sides give the tail of a delay; each side stops where its tail ends. They cut
// successive octaves [2^j, 2^(j+1)) into equal steps, from the start of one to the start of another.
inline constexpr int grid_steps_per_octave = 32;
std::vector<double> tail_grid(const ContinuousQueue& queue);

}  // namespace slotq
