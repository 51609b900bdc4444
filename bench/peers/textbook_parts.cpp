// Textbook loops for the workloads with further parts, in the manner of textbook.cpp. Most are one loop, which the
// compiler specializes for each workload: a part that a workload lacks costs it nothing.
//
// Usage: textbook_parts WORKLOAD SLOTS SEED
#include <algorithm>
#include <array>
#include <cstdlib>
#include <deque>
#include <functional>
#include <map>
#include <queue>
#include <random>
#include <string>
#include <vector>

#include "bench/peers/counts.hpp"

namespace {

std::mt19937_64 generator;

auto poisson(double mean, int shift = 0) {
  return
      [law = std::poisson_distribution<int>(mean - shift), shift](auto...) mutable { return shift + law(generator); };
}

auto geometric(double mean, int shift = 1) {
  return [law = std::geometric_distribution<int>(1 / (mean - shift + 1)), shift](auto...) mutable {
    return shift + law(generator);
  };
}

bool chance(double p) { return std::bernoulli_distribution(p)(generator); }

struct Packet {
  long arrival;
  int session = 0;
  short rank = 0;  // its class, from 0 for the highest
  short phase = 0;
};

Packet pop_front(std::deque<Packet>& packets) {
  const Packet first = packets.front();
  packets.pop_front();
  return first;
}

// Each source calls offer(packet) for a slot's packets, and is told which of them leave.
struct WithoutSessions {
  static void leave(const Packet& /*packet*/, long /*slot*/, bool /*served*/) {}
  Counts session_delay;
};

template <class Count>
struct OneClass : WithoutSessions {
  explicit OneClass(Count draw) : count(draw) {}
  void send(long now, const auto& offer) {
    for (int left = count(); left > 0; --left) offer(Packet{now});
  }
  Count count;
};

struct TwoClasses : WithoutSessions {
  explicit TwoClasses(double rate) : total(rate) {}
  void send(long now, const auto& offer) {
    int low = 0;
    for (int left = total(generator); left > 0; --left) {
      if (chance(0.3)) {
        offer(Packet{now});
      } else {
        ++low;
      }
    }
    for (; low > 0; --low) offer(Packet{.arrival = now, .rank = 1});
  }
  std::poisson_distribution<int> total;
};

struct ThreeClasses : WithoutSessions {
  void send(long now, const auto& offer) {
    for (short rank = 0; rank < 3; ++rank)
      for (int left = count(generator); left > 0; --left) offer(Packet{.arrival = now, .rank = rank});
  }
  std::poisson_distribution<int> count{0.2};
};

// Data sessions of 1 to 3 packets a slot, after voice trains of a higher class if there are two kinds.
template <int Kinds>
struct Sessions {
  struct Session {
    long start;
    long last_departure;
    int slots_left;
    int present;
  };

  void send(long now, const auto& offer) {
    for (int kind = 0; kind < Kinds; ++kind) {
      const bool is_data = kind == Kinds - 1;
      for (int left = (is_data ? data_starts : voice_starts)(generator); left > 0; --left)
        active[kind].push_back(open({now, -1, 1 + (is_data ? data_length : voice_length)(generator), 1}));
      fresh.clear();
      for (const int session : active[kind])
        for (int left = is_data ? rate(generator) : 1; left > 0; --left) fresh.push_back(session);
      if (active[kind].size() > 1) std::shuffle(fresh.begin(), fresh.end(), generator);
      for (const int session : fresh) {
        ++table[session].present;
        offer(Packet{now, session, static_cast<short>(kind)});
      }
      std::erase_if(active[kind], [&](int session) {
        if (--table[session].slots_left > 0) return false;
        leave({now, session}, now, false);
        return true;
      });
    }
  }

  int open(const Session& session) {
    if (unused.empty()) {
      unused.push_back(static_cast<int>(table.size()));
      table.emplace_back();
    }
    const int number = unused.back();
    unused.pop_back();
    table[number] = session;
    return number;
  }

  void leave(const Packet& packet, long slot, bool served) {
    Session& session = table[packet.session];
    if (served) session.last_departure = slot;
    if (--session.present > 0) return;
    if (session.last_departure >= 0) session_delay.add(session.last_departure - session.start);
    unused.push_back(packet.session);
  }

  std::poisson_distribution<int> voice_starts{0.02};
  std::poisson_distribution<int> data_starts{0.05};
  std::geometric_distribution<int> voice_length{1.0 / 5};
  std::geometric_distribution<int> data_length{1.0 / 4};
  std::uniform_int_distribution<int> rate{1, 3};
  std::vector<Session> table;  // `present` counts 1 more while the session sends
  std::vector<int> unused;
  std::array<std::vector<int>, Kinds> active;
  std::vector<int> fresh;
  Counts session_delay;
};

template <bool NewestFirst = false>
struct OneQueue {
  void insert(const Packet& packet) { packets.push_back(packet); }
  Packet take() {
    if (!NewestFirst) return pop_front(packets);
    const Packet last = packets.back();
    packets.pop_back();
    return last;
  }
  std::deque<Packet> packets;
};

template <int Classes>
struct Priority {
  void insert(const Packet& packet) { packets[packet.rank].push_back(packet); }
  Packet take() {
    return pop_front(*std::find_if(packets.begin(), packets.end(), [](const auto& own) { return !own.empty(); }));
  }
  std::array<std::deque<Packet>, Classes> packets;
};

template <int Places>
struct Reservation {
  void insert(const Packet& packet) {
    if (packet.rank > 0) return packets.push_back(packet);
    packets.insert(packets.begin() + ahead[0], packet);
    for (int i = 0; i + 1 < Places; ++i) ahead[i] = ahead[i + 1] + 1;
    ahead.back() = std::ssize(packets);
  }
  Packet take() {
    for (long& count : ahead) count = std::max(0L, count - 1);
    return pop_front(packets);
  }
  std::deque<Packet> packets;
  std::array<long, Places> ahead{};  // the packets before each reserved place
};

struct Rules {
  long capacity = 0;  // 0 for none, here and below
  long n = 0;
  long t = 0;
  int vacation = 0;
  bool has_markov_line = false;
};

// The phases of a policy, with their histograms.
template <Rules Given>
struct Phases {
  enum : short { empty, accumulating, serving };

  void update(long now, long content) {
    if (phase == empty && content > 0) next(now);
    if (Given.vacation > 0 && phase != serving && now == vacation_end) {
      if (content > 0) {
        next(now);
      } else {
        vacation_end = now + vacation(generator) + 1;
      }
    }
    if (Given.n > 0 && phase == accumulating && (content >= Given.n || now - phase_start >= Given.t)) next(now);
    if (phase != serving || content > 0) return;
    next(now);
    cycle.add(now - cycle_start);
    cycle_start = now;
    if (Given.vacation > 0) vacation_end = now + vacation(generator) + 1;
  }

  void next(long now) {
    duration[phase].add(now - phase_start);
    phase = static_cast<short>((phase + 1) % 3);
    phase_start = now;
  }

  short phase = empty;
  long phase_start = 0;
  long cycle_start = 0;
  long vacation_end = 0;
  std::geometric_distribution<int> vacation{1.0 / std::max(2, Given.vacation)};
  Counts cycle;
  std::array<Counts, 3> duration;
  std::array<Counts, 3> delay;
};

template <Rules Given = Rules{}>
double one_server(long slots, auto source, auto room, auto service) {
  constexpr bool has_policy = Given.n > 0 || Given.vacation > 0;
  Phases<Given> phases;
  Counts content;
  std::array<Counts, 3> delay;
  Packet served{};
  long present = 0;
  long lost = 0;
  int work_left = 0;
  bool line_is_good = true;
  for (long now = 0; now < slots; ++now) {
    content.add(present);
    if (work_left > 0 && (line_is_good || chance(0.5)) && --work_left == 0) {
      delay[served.rank].add(now - served.arrival);
      if (has_policy) phases.delay[served.phase].add(now - served.arrival);
      source.leave(served, now, true);
      --present;
    }
    source.send(now, [&](Packet packet) {
      if (Given.capacity > 0 && present == Given.capacity) {
        ++lost;
        return source.leave(packet, now, false);
      }
      packet.phase = phases.phase;
      room.insert(packet);
      ++present;
    });
    if (has_policy) phases.update(now, present);
    if (work_left == 0 && present > 0 && (!has_policy || phases.phase == phases.serving)) {
      served = room.take();
      work_left = service(served.rank);
    }
    if (Given.has_markov_line) line_is_good = chance(line_is_good ? 0.9 : 0.3);
  }
  content.add(lost % 2);  // so that the compiler must keep the count
  return mean_of({&delay[0], &delay[1], &delay[2]},
                 {&content, &source.session_delay, &phases.cycle, &phases.duration[0], &phases.duration[1],
                  &phases.duration[2], &phases.delay[0], &phases.delay[1], &phases.delay[2]});
}

// The other workloads differ in how they serve. serve(now, leave) is steps 2 and 3, and start(now) steps 4 and 5.
double other_service(long slots, const auto& present, const auto& serve, const auto& start) {
  Counts content;
  Counts delay;
  for (long now = 0; now < slots; ++now) {
    content.add(present());
    serve(now, [&](long arrival) { delay.add(now - arrival); });
    start(now);
  }
  return mean_of({&delay}, {&content});
}

long pop_front(std::deque<long>& slots) {
  const long first = slots.front();
  slots.pop_front();
  return first;
}

void add_arrivals(std::deque<long>& queue, int count, long now) {
  for (; count > 0; --count) queue.push_back(now);
}

// arrive(now) adds a slot's packets, take() gives the arrival slot of the next one, and end_slot(now) follows the
// takes.
double four_servers(long slots, const auto& waiting, const auto& arrive, const auto& take, const auto& end_slot) {
  auto service = geometric(5);
  std::array<long, 4> held{};
  std::array<int, 4> work_left{};
  std::size_t busy = 0;
  return other_service(
      slots, [&] { return busy + waiting(); },
      [&](long /*now*/, const auto& leave) {
        for (std::size_t i = 0; i < held.size(); ++i)
          if (work_left[i] > 0 && --work_left[i] == 0) {
            leave(held[i]);
            --busy;
          }
      },
      [&](long now) {
        arrive(now);
        for (std::size_t i = 0; i < held.size() && busy < 4 && waiting() > 0; ++i)
          if (work_left[i] == 0) {
            held[i] = take();
            work_left[i] = service();
            ++busy;
          }
        end_slot(now);
      });
}

double fifo_servers(long slots) {
  auto arrivals = poisson(0.72);
  std::deque<long> queue;
  return four_servers(
      slots, [&] { return queue.size(); }, [&](long now) { add_arrivals(queue, arrivals(), now); },
      [&] { return pop_front(queue); }, [](long /*now*/) {});
}

double priority_servers(long slots) {
  TwoClasses source(0.72);
  std::array<std::deque<long>, 2> queues;
  return four_servers(
      slots, [&] { return queues[0].size() + queues[1].size(); },
      [&](long now) { source.send(now, [&](const Packet& packet) { queues[packet.rank].push_back(now); }); },
      [&] { return pop_front(queues[queues[0].empty() ? 1 : 0]); }, [](long /*now*/) {});
}

double reservation_servers(long slots) {
  TwoClasses source(0.72);
  Reservation<1> room;
  return four_servers(
      slots, [&] { return room.packets.size(); },
      [&](long now) { source.send(now, [&](const Packet& packet) { room.insert(packet); }); },
      [&] { return room.take().arrival; }, [](long /*now*/) {});
}

// With so many servers, a heap of the services' ends is faster than a countdown for each.
double many_servers(long slots) {
  constexpr std::size_t servers = 40;
  auto arrivals = poisson(0.72);
  auto service = geometric(50);
  using Service = std::pair<long, long>;  // the slots of its end, and of its packet's arrival
  std::priority_queue<Service, std::vector<Service>, std::greater<>> busy;
  std::deque<long> queue;
  return other_service(
      slots, [&] { return busy.size() + queue.size(); },
      [&](long now, const auto& leave) {
        for (; !busy.empty() && busy.top().first == now; busy.pop()) leave(busy.top().second);
      },
      [&](long now) {
        add_arrivals(queue, arrivals(), now);
        while (busy.size() < servers && !queue.empty()) busy.emplace(now + service(), pop_front(queue));
      });
}

double patience_servers(long slots) {
  auto arrivals = poisson(0.72);
  auto slots_of_patience = geometric(20, 0);
  std::deque<std::pair<long, long>> queue;  // the slot of arrival, and the deadline
  return four_servers(
      slots, [&] { return queue.size(); },
      [&](long now) {
        for (int left = arrivals(); left > 0; --left) queue.emplace_back(now, now + slots_of_patience());
      },
      [&] {
        const long arrival = queue.front().first;
        queue.pop_front();
        return arrival;
      },
      [&](long now) { std::erase_if(queue, [&](const auto& packet) { return packet.second == now; }); });
}

double line_work(long slots) {
  auto arrivals = poisson(0.9);
  auto service = poisson(3, 1);
  auto work = poisson(3);
  std::deque<long> queue;
  int work_left = 0;
  return other_service(
      slots, [&] { return queue.size(); },
      [&](long /*now*/, const auto& leave) {
        for (int units = queue.empty() ? 0 : work(); units > 0 && !queue.empty();) {
          if (work_left == 0) work_left = service();
          const int done = std::min(units, work_left);
          units -= done;
          work_left -= done;
          if (work_left == 0) leave(pop_front(queue));
        }
      },
      [&](long now) { add_arrivals(queue, arrivals(), now); });
}

// A capacity of 0 stands for none, here and below.
template <std::size_t Capacity>
double batches(long slots) {
  auto arrivals = poisson(1);
  auto service = poisson(4, 1);
  std::deque<long> queue;
  std::size_t in_service = 0;
  int work_left = 0;
  return other_service(
      slots, [&] { return queue.size(); },
      [&](long /*now*/, const auto& leave) {
        if (work_left > 0 && --work_left == 0)
          for (; in_service > 0; --in_service) leave(pop_front(queue));
      },
      [&](long now) {
        add_arrivals(queue, arrivals(), now);
        if (Capacity > 0 && queue.size() > Capacity) queue.resize(Capacity);
        if (work_left > 0 || queue.size() < 2) return;
        in_service = std::min<std::size_t>(5, queue.size());
        work_left = service();
      });
}

double tandem(long slots) {
  auto arrivals = poisson(0.6);
  auto first_service = poisson(1.5, 1);
  auto second_service = poisson(1.4, 1);
  std::deque<long> first;
  std::deque<std::pair<long, long>> second;  // the slots of arrival at both stations
  std::array<int, 2> work_left{};
  Counts content;
  Counts delay;
  Counts total_delay;
  const double mean = other_service(
      slots, [&] { return first.size(); },
      [&](long now, const auto& leave) {
        content.add(second.size());
        if (work_left[1] > 0 && --work_left[1] == 0) {
          total_delay.add(now - second.front().first);
          delay.add(now - second.front().second);
          second.pop_front();
        }
        if (work_left[0] > 0 && --work_left[0] == 0) {
          second.emplace_back(first.front(), now);
          leave(pop_front(first));
        }
      },
      [&](long now) {
        add_arrivals(first, arrivals(), now);
        if (work_left[0] == 0 && !first.empty()) work_left[0] = first_service();
        if (work_left[1] == 0 && !second.empty()) work_left[1] = second_service();
      });
  return mean_of({&total_delay}, {&content, &delay}) > 0 ? mean : 0;
}

// A packet with its own service time.
struct Job {
  long arrival = 0;
  long key = 0;  // a deadline, or the order of insertion
  int work_left = 0;
};

template <bool IsInterrupted = false>
double holding_one(long slots, Job& held, const auto& waiting, const auto& start) {
  return other_service(
      slots, [&] { return waiting() + (held.work_left > 0 ? 1 : 0); },
      [&](long /*now*/, const auto& leave) {
        if (held.work_left > 0 && (!IsInterrupted || chance(0.9)) && --held.work_left == 0) leave(held.arrival);
      },
      start);
}

double shortest_job(long slots) {
  auto arrivals = poisson(0.6);
  auto service = poisson(1.5, 1);
  const auto is_later = [](const Job& a, const Job& b) {
    return std::tie(a.work_left, a.key) > std::tie(b.work_left, b.key);
  };
  std::priority_queue<Job, std::vector<Job>, decltype(is_later)> queue(is_later);
  Job held;
  long inserted = 0;
  return holding_one(
      slots, held, [&] { return queue.size(); },
      [&](long now) {
        for (int left = arrivals(); left > 0; --left) queue.push({now, ++inserted, service()});
        if (held.work_left > 0 || queue.empty()) return;
        held = queue.top();
        queue.pop();
      });
}

// With `Repeats`, a preempted packet starts again with a new service time.
template <bool Repeats, bool IsInterrupted = false, std::size_t Capacity = 0>
double preemption(long slots) {
  TwoClasses source(Repeats || IsInterrupted ? 0.5 : 0.6);
  auto service = poisson(1.5, 1);
  std::array<std::deque<Job>, 2> queues;
  Job held;
  return holding_one<IsInterrupted>(
      slots, held, [&] { return queues[0].size() + queues[1].size(); },
      [&](long now) {
        source.send(now, [&](const Packet& packet) {
          if (Capacity == 0 || queues[0].size() + queues[1].size() + (held.work_left > 0 ? 1 : 0) < Capacity)
            queues[packet.rank].push_back({now, packet.rank, service()});
        });
        if (held.work_left > 0 && (held.key == 0 || queues[0].empty())) return;
        if (held.work_left > 0) queues[1].push_front({held.arrival, held.key, Repeats ? service() : held.work_left});
        std::deque<Job>& queue = queues[queues[0].empty() ? 1 : 0];
        if (queue.empty()) return;
        held = queue.front();
        queue.pop_front();
      });
}

template <std::size_t Capacity>
double patience(long slots) {
  auto arrivals = poisson(0.6);
  auto service = poisson(1.5, 1);
  auto slots_of_patience = geometric(20, 0);
  std::deque<Job> queue;
  Job held;
  return holding_one(
      slots, held, [&] { return queue.size(); },
      [&](long now) {
        for (int left = arrivals(); left > 0; --left)
          if (Capacity == 0 || queue.size() + (held.work_left > 0 ? 1 : 0) < Capacity)
            queue.push_back({now, now + slots_of_patience()});
        if (held.work_left == 0 && !queue.empty()) {
          held = {queue.front().arrival, 0, service()};
          queue.pop_front();
        }
        std::erase_if(queue, [&](const Job& job) { return job.key == now; });
      });
}

double patience_policy(long slots) {
  auto arrivals = poisson(0.6);
  auto service = poisson(1.5, 1);
  auto slots_of_patience = geometric(20, 0);
  Phases<Rules{.n = 5, .t = 30}> phases;
  std::deque<Job> queue;
  Job held;
  const double mean = holding_one(
      slots, held, [&] { return queue.size(); },
      [&](long now) {
        for (int left = arrivals(); left > 0; --left) queue.push_back({now, now + slots_of_patience()});
        phases.update(now, std::ssize(queue) + (held.work_left > 0 ? 1 : 0));
        if (phases.phase == phases.serving && held.work_left == 0 && !queue.empty()) {
          held = {queue.front().arrival, 0, service()};
          queue.pop_front();
        }
        std::erase_if(queue, [&](const Job& job) { return job.key == now; });
      });
  return mean_of({&phases.cycle}, {&phases.duration[0], &phases.duration[1], &phases.duration[2]}) > 0 ? mean : 0;
}

auto markov_counts() {
  return [is_high = false, low = poisson(0.3), high = poisson(1)]() mutable {
    const int count = is_high ? high() : low();
    is_high = chance(is_high ? 0.8 : 0.1);
    return count;
  };
}

auto on_off_counts() {
  return [is_on = std::array<bool, 16>{}]() mutable {
    int count = 0;
    for (bool& own : is_on) {
      count += own ? 1 : 0;
      own = chance(own ? 0.81 : 0.01);
    }
    return count;
  };
}

std::map<std::string, std::function<double(long)>> workloads() {
  const auto usual = poisson(1.5, 1);
  const auto one_slot = [](int /*rank*/) { return 1; };
  const auto by_class = [high = poisson(1.2, 1), low = poisson(1.6, 1)](int rank) mutable {
    return rank == 0 ? high() : low();
  };
  constexpr Rules bounded{.capacity = 20};
  constexpr Rules policy{.n = 10, .t = 30};
  constexpr Rules policy_on_line{.n = 10, .t = 30, .has_markov_line = true};
  constexpr Rules vacations{.vacation = 10};
  constexpr Rules everything{.n = 5, .t = 10, .has_markov_line = true};
  return {
      {"capacity", [=](long slots) { return one_server<bounded>(slots, OneClass(poisson(0.6)), OneQueue(), usual); }},
      {"class-service", [=](long slots) { return one_server(slots, TwoClasses(0.6), Priority<2>(), by_class); }},
      {"policy-line",
       [=](long slots) { return one_server<policy_on_line>(slots, OneClass(poisson(0.45)), OneQueue(), usual); }},
      {"policy-reservation",
       [=](long slots) { return one_server<policy>(slots, TwoClasses(0.5), Reservation<1>(), usual); }},
      {"session-classes", [=](long slots) { return one_server(slots, Sessions<2>(), Priority<2>(), one_slot); }},
      {"session-capacity", [=](long slots) { return one_server<bounded>(slots, Sessions<1>(), OneQueue(), one_slot); }},
      {"everything",
       [=](long slots) { return one_server<everything>(slots, Sessions<2>(), Reservation<3>(), one_slot); }},
      {"markov", [=](long slots) { return one_server(slots, OneClass(markov_counts()), OneQueue(), usual); }},
      {"on-off", [=](long slots) { return one_server(slots, OneClass(on_off_counts()), OneQueue(), one_slot); }},
      {"vacations",
       [=](long slots) { return one_server<vacations>(slots, OneClass(poisson(0.5)), OneQueue(), usual); }},
      {"three-classes", [=](long slots) { return one_server(slots, ThreeClasses(), Priority<3>(), usual); }},
      {"lifo", [=](long slots) { return one_server(slots, OneClass(poisson(0.6)), OneQueue<true>(), usual); }},
      {"lifo-policy",
       [=](long slots) { return one_server<policy>(slots, OneClass(poisson(0.5)), OneQueue<true>(), usual); }},
      {"class-capacity",
       [=](long slots) { return one_server<bounded>(slots, TwoClasses(0.6), Priority<2>(), by_class); }},
      {"servers", fifo_servers},
      {"priority-servers", priority_servers},
      {"patience-servers", patience_servers},
      {"line-work", line_work},
      {"batch", batches<0>},
      {"batch-capacity", batches<20>},
      {"many-servers", many_servers},
      {"reservation-servers", reservation_servers},
      {"tandem", tandem},
      {"shortest-job", shortest_job},
      {"preemption", preemption<false>},
      {"preemption-repeat", preemption<true>},
      {"preemption-line", preemption<false, true>},
      {"preemption-capacity", preemption<false, false, 20>},
      {"patience-policy", patience_policy},
      {"patience", patience<0>},
      {"patience-capacity", patience<10>},
  };
}

}  // namespace

int main(int argc, char** argv) {
  const auto known = workloads();
  if (argc != 4 || !known.contains(argv[1])) return 2;
  generator.seed(std::strtoul(argv[3], nullptr, 10));
  return print_mean(known.at(argv[1])(static_cast<long>(std::strtod(argv[2], nullptr))));
}
