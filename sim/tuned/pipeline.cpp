#include "sim/tuned/pipeline.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include "model/line_correlation.hpp"
#include "sim/tuned/block_station.hpp"
#include "sim/tuned/sizes.hpp"

namespace slotq::sim {
namespace {

// A block has about a thousand packets.
std::size_t sparse_block_slots(const SlottedQueue& queue) {
  constexpr double packets = 1000;
  constexpr double longest_block = 0x1p24;
  return static_cast<std::size_t>(
      std::clamp(packets / arrival_rate(queue.arrivals), double{usual_dense_block}, longest_block));
}

// glibc returns free memory to the system, so each replication would fault the pages of its arrays in again. Once it
// has seen a large block freed, it keeps twice that much (mallopt(3), on the dynamic mmap threshold). Unlike a call of
// mallopt(), this leaves the settings of a program that embeds the library alone.
void keep_heap_between_replications() {
  constexpr std::size_t bytes_of_arrays = 4 << 20;
  void* volatile block = ::operator new(bytes_of_arrays);
  ::operator delete(block);
}

// The further quantities that a block keeps the events of, and those that have runs of their own. Any other is left to
// the readable engine.
bool is_known_quantity(const std::string& name) {
  constexpr std::array known{"wait",
                             "queue",
                             "content",
                             "content_early",
                             "content_at_arrival",
                             "content_at_departure",
                             "work",
                             "busy_period",
                             "interdeparture",
                             "age",
                             "peak_age",
                             "arrivals_per_slot",
                             "active_sessions",
                             "build_up",
                             "time_to_overflow"};
  return lag_named_in(name) || std::find(known.begin(), known.end(), name.substr(0, name.find('.'))) != known.end();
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
  return known.covers(model.features()) && fits_first_release(*model.slotted());
}

std::string TunedPipeline::objection(const SlottedSetup& setup) {
  const Model& model = setup.model;
  if (!coverage().covers(model.features())) return coverage().objection(model.features());
  for (const std::string& name : model.measure)
    if (!is_known_quantity(name)) return "does not measure " + name;
  for (const SlottedSetup::OfStation& station : setup.stations)
    if (server_form_of(station) == nullptr) return "is not made for preemption among so many servers";
  return objection_to_sizes(setup);
}

TunedPipeline::TunedPipeline(const SlottedSetup& setup) : setup_(setup) {
  keep_heap_between_replications();
  for (std::size_t i = 0; i < setup.stations.size(); ++i) stations_.emplace_back(setup, i);
  block_slots_ = stations_.front().is_sparse ? sparse_block_slots(setup.first().queue) : dense_block_slots(setup);
  if (took_in_first_release(setup.model)) match_first_release();
}

// A stored job must rerun to its own estimates, and its replications must be joined with new ones.
void TunedPipeline::match_first_release() {
  constexpr std::size_t released_block_slots = 2048;
  const SlottedSetup::OfStation& own = setup_.first();
  stations_.front().balances_work = own.queue.line.states() == 1;
  // A line, and the order of a slot's sessions or classes, skip their spare random words at the end of each block.
  const bool draws_by_block = total_count_law(own.laws.arrivals) == nullptr || !own.queue.line.always_accessible();
  if (draws_by_block) block_slots_ = std::min(block_slots_, released_block_slots);
}

bool TunedPipeline::has_scalar_loop() const {
  return std::any_of(stations_.begin(), stations_.end(), [](const StationPlan& plan) {
    return plan.server.picks_from_room || plan.has_slot_observers || measures_work(plan.own);
  });
}

std::optional<Tally> TunedPipeline::replicate(const StreamKey& key, const Window& window) const {
  try {
    return Replication(*this, key).run(window);
  } catch (const BlockOverflow&) {
    return std::nullopt;
  }
}

}  // namespace slotq::sim
