#pragma once

#include <string>
#include <vector>

#include "model/slotted.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// A histogram for each class. They are reported as NAME.CLASS, and together as NAME.
class ClassHistograms {
 public:
  explicit ClassHistograms(const SlottedQueue& queue)
      : names_(class_names(queue.arrivals)), histograms_(class_count(queue.arrivals)) {}

  [[nodiscard]] std::size_t size() const { return histograms_.size(); }
  Histogram& operator[](PacketClass packet_class) { return histograms_[packet_class]; }
  void clear() { histograms_.assign(size(), {}); }

  void report_classes(const std::string& name, Tally& tally) const {
    for (PacketClass i = 0; i < names_.size(); ++i) tally.quantities[name + "." + names_[i]] = histograms_[i].sample();
  }

  void report(const std::string& name, Tally& tally) const {
    report_classes(name, tally);
    Sample& all = tally.quantities[name];
    if (names_.empty()) all = histograms_.front().sample();
    for (const std::string& own : names_) all += tally.quantities[name + "." + own];
  }

 private:
  std::vector<std::string> names_;
  std::vector<Histogram> histograms_;
};

}  // namespace slotq::sim
