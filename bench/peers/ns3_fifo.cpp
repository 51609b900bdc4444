// The fifo workload on ns-3's scheduler, with one event a slot and the variates of the textbook loop. It uses no
// nodes, devices or packets, so it is the least that an ns-3 model could cost.
//
// Usage: ns3_fifo fifo SLOTS SEED
#include <ns3/nstime.h>
#include <ns3/simulator.h>

#include <cstdlib>
#include <deque>
#include <random>

#include "bench/peers/counts.hpp"

namespace {

class Queue {
 public:
  Queue(long slots, unsigned long seed) : slots_(slots), random_(seed) {}

  void run_slot() {
    const long now = ns3::Simulator::Now().GetTimeStep();
    content_.add(arrival_slots_.size());
    if (departure_ == now) {
      delay_.add(now - arrival_slots_.front());
      arrival_slots_.pop_front();
    }
    for (int left = batch_(random_); left > 0; --left) arrival_slots_.push_back(now);
    if (departure_ <= now && !arrival_slots_.empty()) departure_ = now + 1 + beyond_one_(random_);
    if (now + 1 < slots_) ns3::Simulator::Schedule(ns3::TimeStep(1), &Queue::run_slot, this);
  }

  [[nodiscard]] double mean_delay() const { return mean_of({&delay_}, {&content_}); }

 private:
  long slots_;
  std::mt19937_64 random_;
  std::poisson_distribution<int> batch_{0.6};
  std::poisson_distribution<int> beyond_one_{0.5};
  std::deque<long> arrival_slots_;
  long departure_ = -1;
  Counts content_;
  Counts delay_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  Queue queue(static_cast<long>(std::strtod(argv[2], nullptr)), std::strtoul(argv[3], nullptr, 10));
  ns3::Simulator::ScheduleNow(&Queue::run_slot, &queue);
  ns3::Simulator::Run();
  ns3::Simulator::Destroy();
  return print_mean(queue.mean_delay());
}
