#include "sim/tuned/pipeline.hpp"

#include <algorithm>
#include <limits>

#include "model/spelling.hpp"
#include "sim/parts/policy.hpp"
#include "sim/tuned/block_arrivals.hpp"
#include "sim/tuned/block_classes.hpp"
#include "sim/tuned/block_server.hpp"

namespace slotq::sim {
namespace {

constexpr std::size_t dense_block_slots = 2048;  // its arrays stay in the first-level cache

bool reorders(const SlottedQueue& queue) {
  return class_count(queue.arrivals) == 2 && !std::holds_alternative<Fifo>(queue.discipline);
}

}  // namespace

class TunedPipeline::Replication {
 public:
  Replication(const TunedPipeline& pipeline, const StreamKey& key)
      : pipeline_(pipeline),
        kernels_(pipeline.kernels_),
        queue_(*pipeline.model_.slotted()),
        counts_(queue_),
        arrivals_(make_arrivals(key)),
        service_(pipeline.laws_.service.front(), key.stream(Purpose::service), kernels_),
        server_(queue_.policy ? make_policy_server(*queue_.policy, kernels_, counts_)
                              : make_lindley_server(pipeline.line_ ? &*pipeline.line_ : nullptr,
                                                    queue_.service.of(0).is_constant(), key, kernels_)),
        content_(counts_.content.histogram, kernels_),
        delays_(counts_.delay.by_class[0], kernels_) {
    if (class_count(queue_.arrivals) == 2) classes_.emplace(queue_.discipline, kernels_, counts_);
  }

  Tally run(const Window& window) {
    run_slots(window.warmup, window);
    // The blocks count the content at the end of each slot, which is that at the start of the next.
    counts_.content.histogram.add(static_cast<std::int64_t>(block_.backlog));
    block_.measuring = true;
    run_slots(window.length, window);
    arrivals_->flush();
    server_->flush();
    content_.flush();
    delays_.flush();
    if (classes_) classes_->flush();
    --counts_.content.histogram.counts(block_.backlog + 1)[block_.backlog];
    if (queue_.policy && !classes_)
      for (const Histogram& phase : counts_.policy.delay_by_phase) counts_.delay.by_class[0] += phase;
    std::optional<double> service;
    if (queue_.line.states() == 1) {
      const auto idle = static_cast<double>(counts_.content.histogram.counts(1)[0] + counts_.policy.accumulating_slots);
      service = (window.length - idle) * queue_.line.access.front();
    }
    counts_.work.set_service(service);
    for (PacketClass i = 0; i < counts_.delay.by_class.size(); ++i)
      counts_.flow.on_exit(Cause::served, i, counts_.delay.by_class[i].total());
    return counts_.tally();
  }

 private:
  std::unique_ptr<BlockArrivals> make_arrivals(const StreamKey& key) {
    if (const auto* sessions = std::get_if<SessionLaws>(&pipeline_.laws_.arrivals))
      return make_block_sessions(*sessions, key, kernels_, counts_);
    return make_block_counts(pipeline_.laws_.arrivals, pipeline_.sparse_, key, kernels_);
  }

  void run_slots(double slots, const Window& window) {
    for (auto left = static_cast<std::size_t>(slots); left > 0; left -= block_.slots) {
      window.throw_if_stopped();
      block_.slots = std::min(left, pipeline_.block_slots_);
      run_block();
    }
  }

  void run_block() {
    arrivals_->arrive(block_);
    const std::int32_t* service = service_.take(block_.arrived);
    if (static_cast<std::int64_t>(block_.arrived) * service_.ceiling() > 1 << 30) throw BlockOverflow();
    server_->serve(block_, service);

    if (!pipeline_.sparse_) {
      std::int32_t* content = content_.room(block_.slots);
      kernels_.content_after(block_.arrivals.through(), static_cast<std::int32_t>(block_.backlog), block_.departure,
                             block_.departed, scratch_.reserve(block_.slots), content, block_.slots);
      block_.content_after = content;
    }
    if (classes_) classes_->count_delays(block_);
    if (block_.measuring) {
      if (pipeline_.sparse_) {
        count_content_by_event();
      } else {
        content_.commit(block_.slots);
      }
      count_delays_in_arrival_order();
    }
    arrivals_->depart(block_);

    server_->end_block(block_);
    block_.backlog = checked_block_items(static_cast<std::int64_t>(block_.backlog + block_.arrived - block_.departed));
    std::int32_t* arrival = block_.arrival.data();
    kernels_.shifted(arrival + block_.departed, -static_cast<std::int32_t>(block_.slots), arrival, block_.backlog);
    if (block_.backlog > 0) check_work_ahead(-arrival[0]);
  }

  // The classes, or else the policy's phases, each hold every delay once; only without both are they counted here.
  void count_delays_in_arrival_order() {
    if (classes_ && !queue_.policy) return;
    std::int32_t* delay = delays_.room(block_.departed);
    kernels_.difference(block_.departure, block_.arrival.data(), 0, delay, block_.departed);
    if (queue_.policy) {
      server_->see_delays(block_, delay);
    } else {
      delays_.commit(block_.departed);
    }
  }

  // Merges the arrivals with the departures, and counts each content for as long as it lasts.
  void count_content_by_event() {
    constexpr std::int32_t sentinel = std::numeric_limits<std::int32_t>::max();
    std::int32_t* arrival = block_.arrival.data() + block_.backlog;
    arrival[block_.arrived] = sentinel;
    std::int32_t* departure = content_.room(block_.departed);
    *std::copy_n(block_.departure, block_.departed, departure) = sentinel;
    std::uint64_t* counts = counts_.content.histogram.counts(block_.backlog + block_.arrived + 1) + block_.backlog;
    std::int32_t now = 0;
    std::ptrdiff_t in = 0;
    std::ptrdiff_t out = 0;
    for (std::size_t events = block_.arrived + block_.departed; events > 0; --events) {
      const std::int32_t next = std::min(arrival[in], departure[out]);
      const auto arrives = static_cast<std::ptrdiff_t>(arrival[in] <= departure[out]);
      counts[in - out] += next - now;
      now = next;
      in += arrives;
      out += 1 - arrives;
    }
    counts[in - out] += block_.slots - now;
  }

  const TunedPipeline& pipeline_;
  const Kernels& kernels_;
  const SlottedQueue& queue_;
  UsualObservers counts_;
  BlockState block_;
  std::unique_ptr<BlockArrivals> arrivals_;
  Variates service_;
  std::unique_ptr<BlockServer> server_;
  std::optional<BlockClasses> classes_;
  BlockCounter content_;
  BlockCounter delays_;
  Buffer<std::uint8_t> scratch_;
};

const Coverage& TunedPipeline::coverage() {
  static const Coverage known("The tuned engine",
                              {{independent_slots, two_classes, fifo_discipline, priority_discipline,
                                reservation_discipline, bernoulli_line, markov_line},
                               {independent_slots, two_classes, fifo_discipline, threshold_policy},
                               {session_arrivals, fifo_discipline, bernoulli_line, markov_line},
                               {session_arrivals, fifo_discipline, threshold_policy}});
  return known;
}

std::string TunedPipeline::objection(const Model& model) {
  constexpr double most_accumulated = 5e4;  // a longer queue would be copied more than it is simulated
  constexpr double tolerated_overflows = 1e-9;
  const SlottedQueue& queue = *model.slotted();
  if (!coverage().covers(model.features())) return coverage().objection(model.features());
  if (!model.measure.empty()) return "does not measure " + comma_list(model.measure);
  if (queue.policy) {
    const double by_timer = static_cast<double>(queue.policy->t.value_or(never)) * arrival_rate(queue.arrivals);
    if (std::min(by_timer, static_cast<double>(queue.policy->n.value_or(never))) > most_accumulated)
      return "is not made for a policy that gathers so many packets";
  }
  if (queue.service.of(0).tail(Variates::block_limit) >= tolerated_overflows)
    return "is not made for such long services";
  return "";
}

TunedPipeline::TunedPipeline(const Model& model, const InputLaws& laws, const Kernels& kernels)
    : model_(model), laws_(laws), kernels_(kernels), block_slots_(dense_block_slots) {
  const SlottedQueue& queue = *model.slotted();
  if (!queue.line.always_accessible()) line_.emplace(queue.line);
  sparse_ =
      total_count_law(laws.arrivals) != nullptr && total_count_law(laws.arrivals)->gaps && !line_ && !reorders(queue);
  if (sparse_) block_slots_ = static_cast<std::size_t>(std::clamp(1000 / arrival_rate(queue.arrivals), 2048.0, 0x1p24));
}

std::optional<Tally> TunedPipeline::replicate(const StreamKey& key, const Window& window) const {
  try {
    return Replication(*this, key).run(window);
  } catch (const BlockOverflow&) {
    return std::nullopt;
  }
}

}  // namespace slotq::sim
