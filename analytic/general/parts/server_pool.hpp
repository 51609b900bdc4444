#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "analytic/band.hpp"
#include "analytic/general/parts/numbering.hpp"
#include "analytic/general/parts/population.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::general {

// One way in which steps 2 and 3 of a slot can go.
struct Progress {
  int servers;   // their next state
  int departed;  // packets
  int taken;     // from the queue within step 2, on a line with work
  double p;
};

// The servers and the line. The servers' state is the number of services in each phase and of each batch size.
class ServerPool {
 public:
  static constexpr int idle = 0;

  // `clock` has the phases of all the services. Those that a server takes within step 2 start in phase 0.
  ServerPool(const StationParts& station, Clock clock, Budget& budget);

  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] bool has_free(int state) const { return loads_[state].busy < count_; }
  [[nodiscard]] int packets(int state) const { return loads_[state].packets; }
  [[nodiscard]] int most_taken() const { return most_taken_; }  // from the queue in one slot
  [[nodiscard]] const std::vector<Branch>& line_moves(int line) const { return line_moves_[line]; }

  // The state after a free server has taken a batch, whose service starts in this phase.
  int start(int state, int phase, int batch);
  // The same services, each for a single packet.
  int without_sizes(int state);
  // The outcomes of steps 2 and 3, assuming that enough packets are waiting.
  const std::vector<Progress>& progress(int state, int line);
  // The law of the units of service that the services in progress still need.
  Band remaining_work(int state);

 private:
  struct Load {
    int busy;
    int packets;
  };
  struct Job {
    int phase;  // or `finished`
    int batch;
    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy takes the 0 of the generated comparison for a pointer.
    auto operator<=>(const Job&) const = default;
  };
  static constexpr int finished = -1;

  int number_of(const Population& jobs);
  std::vector<Progress> after_one_unit(int state, const Band& units);
  std::vector<Progress> after_several_units(int state, const Band& units);

  Budget& budget_;
  Clock clock_;
  int count_;
  int capacity_;
  int most_taken_;
  std::vector<Band> units_;  // of service in a slot, by the line's state
  std::vector<std::vector<Branch>> line_moves_;
  Numbering<Job> jobs_;
  Numbering<Population> states_;
  std::vector<Load> loads_;
  std::map<std::tuple<int, int, int>, int> started_;
  std::map<int, int> without_sizes_;
  std::map<std::pair<int, int>, std::vector<Progress>> progress_;
};

}  // namespace slotq::analytic::general
