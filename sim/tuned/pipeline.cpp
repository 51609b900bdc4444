#include "sim/tuned/pipeline.hpp"

#include <algorithm>
#include <cmath>
#include "sim/tuned/block_station.hpp"

namespace slotq::sim {
namespace {

constexpr double dense_block_slots = 2048;  // its arrays stay in the first-level cache
constexpr double most_present = 5e4;        // a longer queue would be copied more than it is simulated
constexpr double tolerated_overflows = 1e-9;

bool gathers_too_many(const SlottedQueue& queue) {
  if (!queue.policy) return false;
  const double by_timer = static_cast<double>(queue.policy->t.value_or(never)) * arrival_rate(queue.arrivals);
  return std::min(by_timer, static_cast<double>(queue.policy->threshold().value_or(never))) > most_present;
}

bool can_overflow(const Distribution& law) { return law.tail(Variates::block_limit) >= tolerated_overflows; }

// The readable engine draws another path for a chain. A replication that overflows would so be drawn afresh, which
// favours the tame ones. Hence a model is declined if its own scales come near the limits.
std::string objection_to_sizes(const SlottedSetup::OfStation& station) {
  const SlottedQueue& queue = station.queue;
  for (const PlacedLaw& service : queue.service.laws)
    if (can_overflow(service.law)) return "is not made for such long services";
  if (std::any_of(queue.line.work.begin(), queue.line.work.end(), can_overflow) ||
      (!queue.line.work.empty() &&
       (queue.line.states() > SojournLaws::most_states || queue.line.mean_access() > most_present)))
    return "is not made for so large a line";
  const ArrivalScales& arrivals = station.laws.arrival_scales();
  for (const InputLaw& input : arrivals.laws)
    if (!arrivals.chains.empty() && can_overflow(input.law)) return "is not made for such large bursts";
  const double rate = arrival_rate(queue.arrivals);
  const double capacity = static_cast<double>(queue.admission.capacity.value_or(never));
  const bool fills_up = queue.admission.capacity && !queue.patience.any() && offered_load(queue) >= 1;
  const double present = fills_up ? capacity : std::min(capacity, rate * station.scales.memory());
  if (rate > most_present || present > most_present) return "is not made for so many packets at once";
  return "";
}

// A block has about a thousand packets if they are few, and not many more than the arrays hold if they are many.
std::size_t block_slots_for(const StationPlan& first) {
  constexpr double packets_if_sparse = 1000;
  constexpr double longest_block = 0x1p24;
  constexpr double packets_if_crowded = 4096;
  const double rate = arrival_rate(first.own.queue.arrivals);
  if (first.is_sparse)
    return static_cast<std::size_t>(std::clamp(packets_if_sparse / rate, dense_block_slots, longest_block));
  return std::bit_floor(static_cast<std::size_t>(std::clamp(packets_if_crowded / rate, 1.0, dense_block_slots)));
}

}  // namespace

class TunedPipeline::Replication {
 public:
  Replication(const TunedPipeline& pipeline, const StreamKey& key)
      : pipeline_(pipeline), kernels_(pipeline.setup_.kernels), total_delays_(total_delay_, kernels_) {
    for (const StationPlan& plan : pipeline.stations_)
      stations_.emplace_back(plan, key_of_station(key, stations_.size()), kernels_,
                             stations_.empty() ? nullptr : &stations_.back(), sessions_);
  }

  Tally run(const Window& window) {
    run_slots(window.warmup, window);
    for (BlockStation& station : stations_) station.start_measuring();
    run_slots(window.length, window);
    Tally all;
    for (std::size_t i = 0; i < stations_.size(); ++i)
      all.add_station(station_prefix(i), stations_[i].tally(window.warmup));
    total_delays_.flush();
    if (stations_.size() > 1) all.quantities["total_delay"] = total_delay_.sample();
    return all;
  }

 private:
  void run_slots(double slots, const Window& window) {
    for (auto left = static_cast<std::size_t>(slots); left > 0;) {
      window.throw_if_stopped();
      const std::size_t now = std::min(left, pipeline_.block_slots_);
      for (BlockStation& station : stations_) station.run_block(now);
      if (stations_.size() > 1) count_total_delays(stations_.back().block());
      for (const Int session : sessions_.ended) sessions_.kinds.release(session);
      sessions_.ended.clear();
      for (BlockStation& station : stations_) station.end_block();
      left -= now;
    }
  }

  void count_total_delays(const BlockState& last) {
    if (!last.measuring) return;
    for (const Exits& served : last.served) {
      kernels_.difference(served.slot, (*served.packets)[Attribute::origin], 0, total_delays_.room(served.count),
                          served.count);
      total_delays_.commit(served.count);
    }
  }

  const TunedPipeline& pipeline_;
  const Kernels& kernels_;
  OpenSessions sessions_;
  std::deque<BlockStation> stations_;
  Histogram total_delay_;
  BlockCounter total_delays_;
};

// The arrivals that it has a source for, and the parts that its most general server knows.
const Coverage& TunedPipeline::coverage() {
  static const Coverage known("The tuned engine",
                              {Features{independent_slots, two_classes, session_arrivals, modulated_arrivals,
                                        dbmap_arrivals, renewal_arrivals, named_classes, queues_in_a_row} +
                               event_server_features()});
  return known;
}

bool TunedPipeline::took_in_first_release(const Model& model) {
  static const Coverage known("The first tuned engine",
                              {{independent_slots, two_classes, fifo_discipline, priority_discipline,
                                reservation_discipline, bernoulli_line, markov_line},
                               {independent_slots, two_classes, fifo_discipline, threshold_policy},
                               {session_arrivals, fifo_discipline, bernoulli_line, markov_line},
                               {session_arrivals, fifo_discipline, threshold_policy}});
  const SlottedQueue& queue = *model.slotted();
  return known.covers(model.features()) && !gathers_too_many(queue) && !can_overflow(queue.service.of(0));
}

std::string TunedPipeline::objection(const SlottedSetup& setup) {
  const Model& model = setup.model;
  if (!coverage().covers(model.features())) return coverage().objection(model.features());
  for (const char* quantity : BlockReplay::unknown)
    if (setup.first().catalogue.find(quantity) != nullptr) return std::string("does not measure ") + quantity;
  if (took_in_first_release(model)) return "";
  for (const SlottedSetup::OfStation& station : setup.stations) {
    if (server_form_of(station.queue) == nullptr) return "is not made for preemption among so many servers";
    if (gathers_too_many(station.queue)) return "is not made for a policy that gathers so many packets";
    if (std::string reason = objection_to_sizes(station); !reason.empty()) return reason;
  }
  return "";
}

TunedPipeline::TunedPipeline(const SlottedSetup& setup) : setup_(setup) {
  for (std::size_t i = 0; i < setup.stations.size(); ++i) stations_.emplace_back(setup, i);
  // Stored replications must be joined with new ones, and those on a Markov line have no balance of work.
  if (took_in_first_release(setup.model)) stations_.front().balances_work = setup.first().queue.line.states() == 1;
  block_slots_ = block_slots_for(stations_.front());
}

bool TunedPipeline::has_scalar_loop() const {
  return std::any_of(stations_.begin(), stations_.end(),
                     [](const StationPlan& plan) { return &plan.server == &event_server_form || plan.replays; });
}

std::optional<Tally> TunedPipeline::replicate(const StreamKey& key, const Window& window) const {
  try {
    return Replication(*this, key).run(window);
  } catch (const BlockOverflow&) {
    return std::nullopt;
  }
}

}  // namespace slotq::sim
