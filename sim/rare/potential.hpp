#pragma once

#include <string>
#include <vector>

#include "sim/rare/path.hpp"

namespace slotq::sim {

// The potential V of a state is theta times its work, plus a term for the state of each input that has a memory. The
// terms are chosen so that exp(V) is Wald's martingale while the servers are busy. So a path is about exp(V) times as
// likely to reach a high level from that state as from one of potential 0, and the state itself is about exp(V) times
// rarer.
class Potential {
 public:
  // With `high_only`, for the work that a high packet waits for under priority.
  Potential(const SlottedQueue& queue, double theta, bool high_only);

  // The terms of the sum.
  [[nodiscard]] double of_work(const Path& path) const;
  [[nodiscard]] ByClass of_sessions(const Path& path) const;  // for the packets that they have yet to send
  [[nodiscard]] double of_gaps(const Path& path) const;       // of renewal sources
  [[nodiscard]] double of_source_chains(const Path& path) const;
  [[nodiscard]] double of_line(const Path& path) const { return line_.log_perron[path.inputs.line_state()]; }

  // The work and the sessions together.
  [[nodiscard]] double of_packets(const Path& path) const;
  // The sources' chains and the line together.
  [[nodiscard]] double of_chains(const Path& path) const { return of_source_chains(path) + of_line(path); }

  [[nodiscard]] double of_waiting_packet(PacketClass packet_class) const { return packet_[packet_class]; }

  // Let U be of_chains() in the steady state. These are log E[exp(U)], the mean of U once each state is weighted
  // by exp(power U), and the largest U.
  [[nodiscard]] double chain_cumulant() const;
  [[nodiscard]] double chain_mean(double power) const;
  [[nodiscard]] double chain_maximum() const;

  // The load when each state of the chains is weighted by exp(U). That weight is the state's contribution to the far
  // tail.
  [[nodiscard]] double load_in_tail() const;

  // log(1 + the squared coefficient of variation of exp(potential)), over the states of the chains and the ages of
  // several servers' services. It approximates the spread of the tilted paths' weights at a given content.
  [[nodiscard]] double spread() const { return spread_; }

  // The reason why splitting by this potential would silently miss a part of the tail; empty if there is none.
  [[nodiscard]] std::string splitting_obstacle(double depth) const;

 private:
  struct Kind {
    PacketClass packet_class;
    RemainingValue value;
  };

  template <class Term>
  [[nodiscard]] double sum_over_chains(const Term& term) const;

  const SlottedQueue& queue_;
  double theta_;
  ByClass packet_{};
  std::vector<RemainingValue> services_;  // by class, with several servers
  std::vector<Kind> sessions_;
  std::vector<SourceValues> sources_;
  ChainValues line_;
  double spread_ = 0;
};

}  // namespace slotq::sim
