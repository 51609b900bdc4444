#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/distribution.hpp"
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

// Dudin and Lee's admission of sessions. A session's number of requests is geometric, unless `requests` gives its law.
struct TokenGate {
  std::int64_t tokens;
  double gamma;      // the rate at which a session's wait after a request ends
  double theta = 0;  // the probability that a geometric session then sends another request; below 1
  std::optional<Distribution> requests{};

  // The share of all requests that are the last of their session.
  [[nodiscard]] double last_share() const { return requests ? 1 / requests->mean() : 1 - theta; }
  [[nodiscard]] bool has_later_requests() const { return requests ? requests->max() != 1 : theta > 0; }
  // The reciprocal of the mean time for which a session holds its token.
  [[nodiscard]] double return_rate() const { return gamma * last_share(); }
};

// The steady state of the gate alone, which is a loss system with K servers.
struct TokenOccupancy {
  std::vector<double> in_use;  // P(k tokens are taken)
  double admitted_rate = 0;    // in sessions per unit of time
  double rejected_rate = 0;
};

// The state moves from each customer to the next, in the order in which their services start. Independent service
// times have one state.
struct SemiMarkovService {
  Matrix transitions;
  std::vector<TimeLaw> times;

  [[nodiscard]] std::size_t states() const { return times.size(); }
  [[nodiscard]] double mean() const;
};

// The further quantities that a model asks for under "measure".
struct Measured {
  bool wait = false;
  bool queue = false;
  bool time_to_overflow = false;
  std::vector<std::int64_t> content_by_tokens{};  // increasing numbers of tokens in use
};

// The name of the content while this many tokens are in use.
inline std::string content_with_tokens(std::int64_t in_use) { return "content.tokens" + std::to_string(in_use); }

struct ContinuousQueue {
  MarkovArrivals arrivals;  // of customers, or of sessions if there is a gate
  std::optional<TokenGate> gate{};
  std::optional<TokenOccupancy> occupancy{};  // of the gate, unless its Markov chain is too large to solve
  SemiMarkovService service{};
  std::int64_t servers = 1;
  std::optional<std::int64_t> capacity{};
  Measured measured{};

  [[nodiscard]] bool is_poisson() const { return !gate && arrivals.phases() == 1; }
  [[nodiscard]] bool has_known_rate() const { return !gate || occupancy; }
  // A capacity below the number of servers leaves some of them idle for ever.
  [[nodiscard]] std::int64_t usable_servers() const { return capacity && *capacity < servers ? *capacity : servers; }
};

// Times that differ by less than this share are the same, so that three services of 0.1 have ended at 0.3.
inline constexpr double simultaneous = 1e-12;

// The rate at which customers are offered to the buffer. With a gate these are the requests of admitted sessions, and
// the rate is NaN if the gate's occupancy is not known.
double arrival_rate(const ContinuousQueue& queue);

// The same where it is known, and otherwise an upper bound on it.
double arrival_rate_bound(const ContinuousQueue& queue);

// Both sides give the tail of a time at the points of a grid, and each stops where its tail ends. A grid cuts
// successive octaves [2^j, 2^(j+1)) into equal steps.
inline constexpr int grid_steps_per_octave = 32;

// The grid for waits and delays.
std::vector<double> tail_grid(const ContinuousQueue& queue);

// The grid for the time to overflow. It reaches past `longest`, and past any time that can be simulated.
std::vector<double> overflow_grid(const ContinuousQueue& queue, double longest = 0);

}  // namespace slotq
