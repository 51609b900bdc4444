#pragma once

#include <array>
#include <vector>

#include "sim/observers/by_class.hpp"
#include "sim/observers/further/histogram_observer.hpp"

namespace slotq::sim {

// Whether the catalogue has content.NAME for one of these names.
template <class Names>
bool has_content_of(const Catalogue& catalogue, const Names& names) {
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string& name) { return catalogue.find("content." + name) != nullptr; });
}

// A class's content is counted when it changes, so a slot costs the same however many classes there are.
class ClassContentObserver : public StationEvents {
 public:
  explicit ClassContentObserver(const SlottedQueue& queue)
      : names_(class_names(queue.arrivals)), histograms_(queue), classes_(histograms_.size()) {}

  void on_slot(const SlotStart& /*start*/) { ++slots_; }
  void on_idle_slots(std::int64_t /*first*/, std::int64_t count) { slots_ += count; }
  void on_admission(const Packet& packet) { change(packet.packet_class, 1); }
  void on_exit(Cause cause, PacketClass packet_class, std::int64_t count) {
    if (cause != Cause::lost) change(packet_class, -count);
  }

  [[nodiscard]] bool is_in(const Catalogue& catalogue) const { return has_content_of(catalogue, names_); }

  void start_measuring() {
    histograms_.clear();
    for (Level& level : classes_) level.counted_slots = slots_;
  }

  void report(Tally& tally, const RunEnd& /*end*/) {
    for (PacketClass i = 0; i < classes_.size(); ++i) change(i, 0);
    histograms_.report_classes("content", tally);
  }

 private:
  struct Level {
    std::int64_t content = 0;
    std::int64_t counted_slots = 0;
  };

  void change(PacketClass packet_class, std::int64_t packets) {
    Level& level = classes_[packet_class];
    if (slots_ > level.counted_slots) histograms_[packet_class].add(level.content, slots_ - level.counted_slots);
    level = {level.content + packets, slots_};
  }

  std::vector<std::string> names_;
  ClassHistograms histograms_;
  std::vector<Level> classes_;
  std::int64_t slots_ = 0;  // whose step 1 has passed
};

class PhaseContentObserver : public StationEvents {
 public:
  explicit PhaseContentObserver(const SlottedQueue& /*queue*/) {}

  void on_slot(const SlotStart& start) { by_phase_[static_cast<std::size_t>(start.phase)].add(start.content); }
  void on_idle_slots(std::int64_t /*first*/, std::int64_t count) {
    by_phase_[static_cast<std::size_t>(Phase::empty)].add(0, count);
  }

  [[nodiscard]] static bool is_in(const Catalogue& catalogue) { return has_content_of(catalogue, phase_names); }
  void start_measuring() { by_phase_ = {}; }

  void report(Tally& tally, const RunEnd& /*end*/) const {
    for (std::size_t phase = 0; phase < by_phase_.size(); ++phase)
      tally.quantities[std::string("content.") + phase_names[phase]] = by_phase_[phase].sample();
  }

 private:
  std::array<Histogram, 3> by_phase_;
};

}  // namespace slotq::sim
