// The loop that a researcher would write for each workload: std::mt19937_64, the standard distributions and a
// std::deque. Each keeps the histograms that slotq keeps, and prints the mean delay.
//
// Usage: textbook WORKLOAD SLOTS SEED
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <random>
#include <string>
#include <vector>

#include "bench/peers/counts.hpp"

namespace {

using Random = std::mt19937_64;

double fifo(double rate, long slots, Random& random) {
  std::poisson_distribution<int> batch(rate);
  std::poisson_distribution<int> beyond_one(0.5);
  std::deque<long> arrival_slots;
  Counts content;
  Counts delay;
  int work_left = 0;
  for (long now = 0; now < slots; ++now) {
    content.add(arrival_slots.size());
    if (work_left > 0 && --work_left == 0) {
      delay.add(now - arrival_slots.front());
      arrival_slots.pop_front();
    }
    for (int left = batch(random); left > 0; --left) arrival_slots.push_back(now);
    if (work_left == 0 && !arrival_slots.empty()) work_left = 1 + beyond_one(random);
  }
  return mean_of({&delay}, {&content});
}

double reservation(long slots, Random& random) {
  struct Packet {
    long arrival;
    bool high;
  };
  std::binomial_distribution<int> batch(16, 0.6 / 16);
  std::bernoulli_distribution is_high(0.15);
  std::poisson_distribution<int> beyond_one(0.5);
  std::deque<Packet> waiting;
  long reserved = 0;  // packets ahead of the reserved place
  Packet served{};
  Counts content;
  std::array<Counts, 2> delay;
  int work_left = 0;
  for (long now = 0; now < slots; ++now) {
    content.add(waiting.size() + (work_left > 0 ? 1 : 0));
    if (work_left > 0 && --work_left == 0) delay[served.high ? 1 : 0].add(now - served.arrival);
    int low = 0;
    for (int left = batch(random); left > 0; --left) {
      if (!is_high(random)) {
        ++low;
        continue;
      }
      waiting.insert(waiting.begin() + reserved, {now, true});
      reserved = std::ssize(waiting);
    }
    for (; low > 0; --low) waiting.push_back({now, false});
    if (work_left > 0 || waiting.empty()) continue;
    served = waiting.front();
    waiting.pop_front();
    reserved = std::max(0L, reserved - 1);
    work_left = 1 + beyond_one(random);
  }
  return mean_of({&delay.front(), &delay.back()}, {&content});
}

double policy(long slots, Random& random) {
  constexpr std::size_t n = 41;
  constexpr long t = 100;
  enum Phase { empty, accumulating, serving };
  std::bernoulli_distribution arrives(0.4);
  std::poisson_distribution<int> beyond_one(0.5);
  std::deque<std::pair<long, int>> packets;  // the slot and the phase of arrival
  Counts content;
  Counts cycle;
  std::vector<Counts> delay(3);
  std::vector<Counts> duration(3);
  int phase = empty;
  long phase_start = 0;
  long cycle_start = 0;
  int work_left = 0;
  for (long now = 0; now < slots; ++now) {
    const auto next_phase = [&] {
      duration[phase].add(now - phase_start);
      phase = (phase + 1) % 3;
      phase_start = now;
    };
    content.add(packets.size());
    if (work_left > 0 && --work_left == 0) {
      delay[packets.front().second].add(now - packets.front().first);
      packets.pop_front();
    }
    if (arrives(random)) packets.emplace_back(now, phase);
    if (phase == empty && !packets.empty()) next_phase();
    if (phase == accumulating && (packets.size() >= n || now - phase_start >= t)) next_phase();
    if (phase == serving && packets.empty()) {
      next_phase();
      cycle.add(now - cycle_start);
      cycle_start = now;
    }
    if (phase == serving && work_left == 0) work_left = 1 + beyond_one(random);
  }
  return mean_of({&delay[empty], &delay[accumulating], &delay[serving]},
                 {&content, &cycle, &duration[empty], &duration[accumulating], &duration[serving]});
}

// Sessions of geometric length, with one-slot services. `rate` and `accessible` are called for each draw.
template <class Rate, class Accessible>
double sessions(double start_rate, double mean_length, Rate rate, Accessible accessible, long slots, Random& random) {
  struct Session {
    long start;
    int slots_left;
  };
  struct Packet {
    long arrival;
    long session_start;  // -1 unless its session ends in its slot
    int session;         // among the slot's
  };
  std::poisson_distribution<int> starts(start_rate);
  std::geometric_distribution<int> beyond_one(1 / mean_length);
  std::vector<Session> active;
  std::vector<Packet> fresh;
  std::vector<int> unplaced;
  std::deque<Packet> packets;
  Counts content;
  Counts delay;
  Counts session_delay;
  for (long now = 0; now < slots; ++now) {
    content.add(packets.size());
    if (accessible() && !packets.empty()) {
      delay.add(now - packets.front().arrival);
      if (packets.front().session_start >= 0) session_delay.add(now - packets.front().session_start);
      packets.pop_front();
    }
    for (int left = starts(random); left > 0; --left) active.push_back({now, 1 + beyond_one(random)});
    fresh.clear();
    unplaced.clear();
    for (Session& session : active) {
      const long start = --session.slots_left == 0 ? session.start : -1;
      const int count = rate();
      for (int i = 0; i < count; ++i) fresh.push_back({now, start, static_cast<int>(unplaced.size())});
      unplaced.push_back(count);
    }
    std::erase_if(active, [](const Session& session) { return session.slots_left == 0; });
    if (unplaced.size() > 1) std::shuffle(fresh.begin(), fresh.end(), random);
    for (Packet& packet : fresh) {
      if (--unplaced[packet.session] > 0) packet.session_start = -1;
      packets.push_back(packet);
    }
  }
  return mean_of({&delay}, {&content, &session_delay});
}

double trains(long slots, Random& random) {
  std::array<std::discrete_distribution<int>, 3> next{
      {{0.8275, 0.15, 0.0225}, {0.15, 0.7, 0.15}, {0.0225, 0.15, 0.8275}}};
  std::bernoulli_distribution half(0.5);
  int state = 1;
  const auto accessible = [&] {
    state = next[state](random);
    return state == 0 || (state == 1 && half(random));
  };
  return sessions(
      1.0 / 3, 10.0 / 9, [] { return 1; }, accessible, slots, random);
}

double web_sessions(long slots, Random& random) {
  std::binomial_distribution<int> beyond_one(50, 1.0 / 50);
  std::bernoulli_distribution accessible(0.95);
  return sessions(
      0.04, 4, [&] { return 1 + beyond_one(random); }, [&] { return accessible(random); }, slots, random);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const std::string workload = argv[1];
  const auto slots = static_cast<long>(std::strtod(argv[2], nullptr));
  Random random(std::strtoul(argv[3], nullptr, 10));
  if (workload == "fifo") return print_mean(fifo(0.6, slots, random));
  if (workload == "light") return print_mean(fifo(0.01 / 1.5, slots, random));
  if (workload == "reservation") return print_mean(reservation(slots, random));
  if (workload == "policy") return print_mean(policy(slots, random));
  if (workload == "trains") return print_mean(trains(slots, random));
  if (workload == "sessions") return print_mean(web_sessions(slots, random));
  return 2;
}
