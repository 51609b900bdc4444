#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sim/jobs/job_store.hpp"

namespace slotq::sim {

// The processes that an MPI launcher started for one command, in a master-worker scheme. Rank 0 runs the command, and
// hands ranges of replications to the others as they ask for them. Until join() is called there is one rank, and MPI is
// not started.
class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  // Starts MPI, and waits for the other ranks. `words` are the arguments that all ranks must share. Throws InputError
  // if MPI cannot be used, and on every rank if the words differ.
  void join(const std::vector<std::string>& words);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] bool is_first() const { return rank_ == 0; }

  // On the first rank: lets the others help with the open jobs of this store, until it is called with null.
  void share_out(JobStore* store);
  // On another rank: runs replications on the threads of the current arena, with these vector instructions, until the
  // first rank ends. If this throws, the rank's task goes back to the others.
  void help(const std::string& simd);

 private:
  class Dispatcher;

  enum class State : std::uint8_t {
    apart,     // MPI has not started, or the others cannot be told to end it
    expected,  // on another rank: the first waits to hear from this one
    settled,   // nothing more is owed to the others
  };

  int rank_ = 0;
  State state_ = State::apart;
  std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace slotq::sim
