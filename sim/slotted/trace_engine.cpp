#include "sim/slotted/trace_engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/data/trace_reader.hpp"
#include "sim/slotted/counting_observer.hpp"
#include "sim/slotted/random_inputs.hpp"
#include "sim/slotted/slot_system.hpp"
#include "sim/slotted/slotted_engine.hpp"

namespace slotq::sim {
namespace {

class TraceSource final : public ArrivalSource {
 public:
  explicit TraceSource(const Trace& trace) : trace_(trace) { read_ahead(); }

  void next_slot(std::int64_t slot, SessionBook& /*book*/, std::vector<Batch>& batches) override {
    if (slot != next_.number) return;
    append_classes(next_.packets[1], next_.packets[0], batches);
    read_ahead();
  }

  [[nodiscard]] std::int64_t next_listed_slot() const { return next_.number; }

 private:
  void read_ahead() {
    for (; pass_ < trace_.repeat; ++pass_, reader_.reset(), packets_ = {}) {
      if (!reader_) reader_.emplace(trace_);
      const std::optional<TraceReader::Slot> slot = reader_->next();
      if (slot ? slot->number < trace_.first_slot || slot->number - trace_.first_slot >= trace_.slots
               : packets_ != trace_.packets)
        throw std::runtime_error(fmt::format("\"{}\" changed during the run. Run it again.", trace_.column.path));
      if (!slot) continue;
      next_ = {slot->number - trace_.first_slot + pass_ * trace_.slots, slot->packets};
      packets_[0] += slot->packets[0];
      packets_[1] += slot->packets[1];
      return;
    }
    next_ = {ServerSwitch::never};
  }

  const Trace& trace_;
  std::optional<TraceReader> reader_;
  std::int64_t pass_ = 0;
  std::array<std::int64_t, 2> packets_{};  // of this pass
  TraceReader::Slot next_{};
};

// One run through the trace.
class Replay {
 public:
  Replay(const Model& model, const InputLaws& laws, const Kernels& kernels, const StreamKey& key)
      : Replay(model, laws, kernels, key, std::make_unique<TraceSource>(model.slotted()->trace.value())) {}

  [[nodiscard]] const SlotSystem& system() const { return system_; }
  [[nodiscard]] bool is_over() const { return system_.slot() >= end_ && system_.content() == 0; }

  // Passes over the empty slots before the next arrival, or before `limit`. Returns how many there were.
  std::int64_t skip_idle_slots(std::int64_t limit) {
    if (system_.content() > 0 || line_has_memory_) return 0;
    const std::int64_t idle =
        std::max<std::int64_t>(0, std::min({source_.next_listed_slot(), end_, limit}) - system_.slot());
    system_.skip_empty_slots(idle);
    return idle;
  }

  template <class Observer>
  void run_slot(Observer& observer) {
    if (system_.slot() == end_ - 1) system_.waive_threshold();
    system_.run_slot(inputs_, observer);
  }

 private:
  Replay(const Model& model, const InputLaws& laws, const Kernels& kernels, const StreamKey& key,
         std::unique_ptr<TraceSource> source)
      : source_(*source),
        inputs_(laws, key, kernels, std::move(source)),
        system_(model),
        end_(model.slotted()->trace->slots * model.slotted()->trace->repeat),
        line_has_memory_(laws.transitions.size() > 1) {}

  const TraceSource& source_;
  RandomInputs inputs_;
  SlotSystem system_;
  std::int64_t end_;
  bool line_has_memory_;
};

// The trace brings the arrivals, so they need no samplers.
InputLaws laws_beside_trace(const Model& model) {
  SlottedQueue queue = *model.slotted();
  queue.arrivals = IidArrivals{Distribution::constant(1)};
  return InputLaws(queue);
}

class TraceEngine final : public SlottedEngine {
 public:
  TraceEngine(const Model& model, const EngineOptions& options)
      : SlottedEngine(model, options, laws_beside_trace(model)) {}

  [[nodiscard]] EngineTraits traits() const override {
    const SlottedQueue& queue = *model_.slotted();
    const Trace& trace = queue.trace.value();
    const bool random_order =
        std::holds_alternative<Fifo>(queue.discipline) && trace.packets[0] > 0 && trace.packets[1] > 0;
    const auto slots = static_cast<double>(trace.slots * trace.repeat);
    // Empty slots cost nothing, unless the line has to move through them.
    const double work =
        slots * (laws_.transitions.size() > 1 ? std::max(1.0, model_.load) : model_.load) +
        2 * static_cast<double>(trace.packets[0] + trace.packets[1]) * static_cast<double>(trace.repeat) + 1e5;
    return {.name = "trace",
            .default_length = slots * std::clamp(std::floor(1e8 / work), 10.0, 1000.0),
            .deterministic = laws_.are_constant() && laws_.transitions.size() <= 1 && !random_order,
            .replay_length = slots};
  }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    Replay replay(model_, laws_, kernels_, key);
    const auto warmup = static_cast<std::int64_t>(window.warmup);
    SlotObserver unobserved;
    for (; replay.skip_idle_slots(warmup), replay.system().slot() < warmup && !replay.is_over();
         replay.run_slot(unobserved))
      window.throw_if_stopped();
    CountingObserver observer{SlotCounts(model_), model_.slotted()->policy.has_value()};
    for (;; replay.run_slot(observer)) {
      window.throw_if_stopped();
      if (const std::int64_t idle = replay.skip_idle_slots(ServerSwitch::never)) observer.counts.content.add(0, idle);
      if (replay.is_over()) break;
    }
    Tally tally = observer.counts.tally(model_);
    std::erase_if(tally.ratios, [](const auto& entry) { return entry.first.starts_with("balance."); });
    return tally;
  }
};

}  // namespace

std::unique_ptr<Engine> make_trace_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<TraceEngine>(model, options);
}

std::vector<std::int64_t> trace_sample_path(const Model& model, std::uint64_t seed, std::int64_t slots) {
  const InputLaws laws = laws_beside_trace(model);
  Replay replay(model, laws, scalar_kernels(), StreamKey{seed});
  SlotObserver unobserved;
  std::vector<std::int64_t> contents;
  for (; replay.system().slot() < slots && !replay.is_over(); replay.run_slot(unobserved))
    contents.push_back(replay.system().content());
  return contents;
}

}  // namespace slotq::sim
