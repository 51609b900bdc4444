#include "sim/tuned/block_station.hpp"

#include "sim/statistics/censoring.hpp"
#include "sim/tuned/servers/turn_timing.hpp"

namespace slotq::sim {

BlockStation::BlockStation(const StationPlan& plan, const StreamKey& key, const Kernels& kernels,
                           const BlockStation* before, OpenSessions& sessions)
    : plan_(plan),
      queue_(plan.own.queue),
      kernels_(kernels),
      counts_(queue_),
      block_(plan.attributes, kernels),
      line_(plan.line, key, kernels, plan.server.finds_slots_of_ticks),
      arrivals_(make_arrivals(key, before, sessions)),
      server_(plan.server.make({queue_, plan.own.laws, line_, plan.attributes, key, kernels})),
      content_(counts_.content.histogram, queue_.servers.places() == 1 && queue_.line.work.empty(), kernels),
      delays_by_class_(counts_.delay.by_class, kernels),
      delays_by_phase_(counts_.policy.delay_by_phase, kernels),
      waiting_(queue_, plan.own.catalogue, kernels),
      active_sessions_(queue_, plan.own.catalogue, kernels) {
  if (measures_work(plan.own)) owed_work_.emplace(queue_, line_, kernels);
  block_.active_sessions.resize(queue_.session_kind_names().size());
  block_.server_lists_slots = plan.server_lists_slots;
  if (plan.labels_sessions) sessions_.emplace(sessions, counts_.sessions.by_kind);
  if (plan.has_slot_observers) observers_.emplace(queue_, plan.own.catalogue, plan.attributes, kernels);
  if (plan.has_slot_observers || !plan.is_last) output_.emplace(plan.attributes, kernels);
}

std::unique_ptr<BlockArrivals> BlockStation::make_arrivals(const StreamKey& key, const BlockStation* before,
                                                           OpenSessions& sessions) {
  const SourceSetting setting{key, kernels_, plan_.by_class};
  if (before != nullptr) return make_forwarded_arrivals(before->output_.value(), setting);
  if (!plan_.processes.empty()) return make_class_arrivals(plan_.processes, class_names(queue_.arrivals), setting);
  if (const auto* laws = std::get_if<SessionLaws>(&plan_.own.laws.arrivals))
    return plan_.labels_sessions ? make_labelled_sessions(*laws, setting, sessions)
                                 : make_unlabelled_sessions(*laws, queue_, setting, counts_);
  return make_independent_arrivals(plan_.own.laws.arrivals, plan_.is_sparse, setting);
}

void BlockStation::run_block(std::size_t slots) {
  block_.slots = slots;
  block_.served.clear();
  block_.cycles.clear();
  block_.accumulating.clear();

  arrivals_->arrive(block_);
  if (sessions_) sessions_->see_offers(block_);
  if (observers_) observers_->see_offers(block_);
  waiting_.prepare(block_);
  if (owed_work_) owed_work_->prepare(block_);
  if (!plan_.is_sparse) content_.prepare(block_);
  line_.advance(slots);
  server_->serve(block_);

  if (!plan_.is_sparse) {
    content_.find(block_);
  } else if (block_.measuring) {
    content_.count_by_event(block_);
  }
  // Listing the served packets may put the list in another order.
  const Int* classes = block_.of_new(Attribute::packet_class);
  if (observers_ && classes != nullptr) {
    std::copy_n(classes, block_.arrived, admitted_classes_.reserve(block_.arrived));
    classes = admitted_classes_.data();
  }
  server_->list_served(block_);
  if (output_) output_->sort(block_.served, plan_.in_order, slots);

  arrivals_->depart(block_);
  if (sessions_) sessions_->see_exits(block_);
  if (observers_) observers_->observe(block_, classes, output_.value());
  waiting_.count(block_);
  if (owed_work_) owed_work_->count(block_);
  if (!block_.measuring) return;
  active_sessions_.count(block_);
  if (!plan_.is_sparse) content_.count(block_);
  count_exits();
}

void BlockStation::count_exits() {
  // With one class, the phases of a policy hold every delay once.
  const bool counts_by_class = !queue_.policy || counts_.delay.by_class.size() > 1;
  for (const Exits& served : block_.served) {
    const PacketList& packets = *served.packets;
    const Int* arrival = packets[Attribute::arrival];
    if (counts_by_class)
      delays_by_class_.add_differences(served.slot, arrival, served.count, packets[Attribute::packet_class],
                                       served.of_class.value_or(0));
    if (queue_.policy)
      delays_by_phase_.add_differences(served.slot, arrival, served.count, packets[Attribute::phase], 0);
  }
  const Exits lost = block_.lost();
  if (block_.packets[Attribute::packet_class] == nullptr) {
    counts_.flow.on_exit(Cause::lost, 0, static_cast<std::int64_t>(lost.count));
  } else {
    for (std::size_t i = 0; i < lost.count; ++i) counts_.flow.on_exit(Cause::lost, lost.class_of(i), 1);
  }
  const Exits& abandoned = block_.abandoned;
  for (std::size_t i = 0; i < abandoned.count; ++i) {
    counts_.flow.on_abandonment({}, abandoned.slot[i] - (*abandoned.packets)[Attribute::arrival][i]);
    counts_.flow.on_exit(Cause::abandoned, abandoned.class_of(i), 1);
  }
  for (const Cycle& cycle : block_.cycles) counts_.policy.on_cycle(cycle);
  for (const auto [first, end] : block_.accumulating) counts_.policy.accumulating_slots += end - first;
  work_ += static_cast<double>(block_.work);
}

void BlockStation::end_block() {
  block_.backlog += block_.arrived - block_.departed - block_.abandoned.count;
  server_->end_block(block_);
  block_.first_slot += static_cast<std::int64_t>(block_.slots);
}

void BlockStation::start_measuring() {
  block_.measuring = true;
  content_.start_measuring(block_);
  if (observers_) observers_->start_measuring();
}

// On a Bernoulli line the service that was given follows from the busy servers. On any other it is the sum of the
// service times.
void BlockStation::report_work(const Sample& content) {
  if (!plan_.balances_work || queue_.servers.serve_batches()) return counts_.work.set_service(std::nullopt);
  const bool is_bernoulli = queue_.line.states() == 1 && queue_.line.work.empty();
  counts_.work.set_service(is_bernoulli ? waiting_.busy_servers(content) * queue_.line.access.front() : work_);
}

Tally BlockStation::tally(double warmup) {
  arrivals_->flush();
  content_.stop_measuring(block_);
  delays_by_class_.flush();
  delays_by_phase_.flush();
  ClassHistograms& delays = counts_.delay.by_class;
  if (queue_.policy && delays.size() == 1)
    for (const Histogram& phase : counts_.policy.delay_by_phase) delays[0] += phase;
  for (PacketClass i = 0; i < delays.size(); ++i) counts_.flow.on_exit(Cause::served, i, delays[i].total());
  const Sample content = counts_.content.histogram.sample();
  report_work(content);

  Tally tally = counts_.tally();
  waiting_.report(content, tally);
  if (owed_work_) owed_work_->report(tally);
  active_sessions_.report(tally);
  if (observers_) observers_->report(tally, {block_.first_slot, warmup});
  if (can_starve_packets(queue_)) {
    double overdue = 0;
    for (const std::int64_t age : server_->ages(block_)) overdue += std::max(0.0, static_cast<double>(age) - warmup);
    tally.ratios[overdue_ratio] = {overdue, tally.length, Ratio::Kind::diagnostic};
  }
  return tally;
}

}  // namespace slotq::sim
