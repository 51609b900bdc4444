#include "sim/slotted/overflow_runs.hpp"

#include "sim/slotted/row.hpp"

namespace slotq::sim {
namespace {

struct LossWatch : StationEvents {
  void on_exit(Cause cause, PacketClass /*packet_class*/, std::int64_t /*count*/) { has_lost |= cause == Cause::lost; }

  bool has_lost = false;
};

// One run after another on the same streams.
class RunsToLoss {
 public:
  RunsToLoss(const SlottedSetup& setup, const StreamKey& key)
      : start_(setup.model.transient.value_or(Transient())),
        inputs_(setup.first().laws, key, setup.kernels),
        empty_(setup.first().queue),
        station_(empty_) {}

  // In slots.
  [[nodiscard]] double cost_of_start() const { return cost_of_restart + static_cast<double>(start_.content); }

  // The slots up to and including that of the first loss; nothing if they are more than `longest`.
  std::optional<std::int64_t> next(double longest, const Window& window) {
    station_ = empty_;
    inputs_.restart(start_.state);
    station_.start_with(start_.content, inputs_);
    LossWatch watch;
    while (!watch.has_lost) {
      if (static_cast<double>(station_.slot()) >= longest) return std::nullopt;
      window.throw_if_stopped();
      station_.run_slot(inputs_, watch);
    }
    return station_.slot();
  }

 private:
  Transient start_;
  RandomInputs inputs_;
  Station empty_;
  Station station_;
};

}  // namespace

OverflowTrial OverflowRuns::trial(const Window& window) const {
  constexpr double simplest_slots = 1e7;  // a fraction of a second
  const std::scoped_lock lock(mutex_);
  if (trial_) return *trial_;
  RunsToLoss runs(setup_, OverflowTrial::key());
  return trial_.emplace(simplest_slots / slot_cost_, runs.cost_of_start(),
                        [&](double longest) { return runs.next(longest, window); });
}

void OverflowRuns::add_runs(const StreamKey& key, const Window& window, Tally& tally) const {
  const StreamKey own = key.of_part("time_to_overflow");
  RunsToLoss runs(setup_, own);
  trial(window).add_runs(
      window.length, own.branch(0).stream(Purpose::warmup), Histogram(),
      [&](double longest) { return runs.next(longest, window); }, tally);
}

}  // namespace slotq::sim
