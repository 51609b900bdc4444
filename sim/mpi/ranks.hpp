#pragma once

#include <memory>

#include "sim/batch/job_store.hpp"

namespace slotq::sim {

// The processes that an MPI launcher started for one command. The first runs the command, and hands ranges of
// replications to the others as they ask for them. Without a launcher there is one rank, and MPI is never started.
class Ranks {
 public:
  // Throws InputError under a launcher if slotq was built without MPI.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  [[nodiscard]] bool is_first() const { return rank_ == 0; }

  // On the first rank: lets the others help with the open jobs of this store, until it is called with null.
  void share_out(JobStore* store);
  // On another rank: runs replications on the threads of the current arena, until the first rank ends.
  void help();

 private:
  class Dispatcher;

  int rank_ = 0;
  bool started_ = false;
  bool dismissed_ = false;
  std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace slotq::sim
