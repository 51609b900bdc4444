#include "sim/slotted/trace_engine.hpp"

#include <algorithm>
#include <cmath>

#include "sim/slotted/row.hpp"
#include "sim/slotted/slotted_engine.hpp"

namespace slotq::sim {
namespace {

class TraceEngine final : public SlottedEngine {
 public:
  TraceEngine(const Model& model, const EngineOptions& options) : SlottedEngine(model, options) {
    const std::int64_t longest_gap = setup_.first().queue.trace()->longest_gap;
    const bool has_stepped = options.stored_engine == "reference" || options.stored_engine == "trace";
    if (options.reference || has_stepped || !setup_.has_markov_line() || longest_gap < LineJumps::shortest) return;
    for (const SlottedSetup::OfStation& station : setup_.stations)
      jumps_.emplace_back(station.queue.line.transitions, longest_gap);
  }

  [[nodiscard]] EngineTraits traits() const override {
    // In slots of the readable engine: what opening the file and reading a packet cost, and a default run's work.
    constexpr double cost_of_opening = 1e5;
    constexpr double cost_of_packet = 2;
    constexpr double usual_work = 1e8;
    const SlottedQueue& queue = setup_.first().queue;
    const InputLaws& laws = setup_.first().laws;
    const Trace& trace = *queue.trace();
    const auto slots = static_cast<double>(trace.slots * trace.repeat);
    const double packets = static_cast<double>(trace.all_packets()) * static_cast<double>(trace.repeat);
    // Empty slots cost nothing, unless the line or a vacation has to move through them.
    const double load = setup_.model.load;
    double stepped = slots * (laws.line.has_memory() || laws.vacation ? std::max(1.0, load) : load);
    if (!jumps_.empty() && !laws.vacation) stepped = std::min(stepped, slots * load + packets * LineJumps::shortest);
    const double work = stepped + cost_of_packet * packets + cost_of_opening;
    const auto classes = std::count_if(trace.packets.begin(), trace.packets.end(), [](auto own) { return own > 0; });
    const bool random_order =
        trace.mixes_sizes ||
        (classes > 1 && !WaitingRoom(queue.discipline, class_count(queue.arrivals)).inserts_by_class());
    return {
        .name = jumps_.empty() ? "trace" : "trace with jumps",
        .default_length =
            slots *
            std::clamp(std::floor(usual_work / work / static_cast<double>(setup_.stations.size())), 10.0, 1000.0),
        .deterministic = laws.are_constant() && !laws.line.has_memory() && !random_order && setup_.model.then.empty(),
        .replay_length = slots};
  }

  [[nodiscard]] Tally replicate(const StreamKey& key, const Window& window) const override {
    Row replay(setup_, key, jumps_);
    replay.run_until(static_cast<std::int64_t>(window.warmup), window);
    replay.start_measuring();
    replay.run_until(never, window);
    Tally tally = replay.tally(window.warmup);
    // A trace has no steady state for a balance to hold in.
    std::erase_if(tally.ratios, [](const auto& entry) { return entry.second.kind == Ratio::Kind::balance; });
    return tally;
  }

 private:
  std::vector<LineJumps> jumps_;  // by station; none if no line jumps
};

}  // namespace

std::unique_ptr<Engine> make_trace_engine(const Model& model, const EngineOptions& options) {
  return std::make_unique<TraceEngine>(model, options);
}

}  // namespace slotq::sim
