#include "sim/rare/splitting_score.hpp"

#include <algorithm>

#include "sim/rare/tilt_plan.hpp"

namespace slotq::sim {
namespace {

// Following a packet until it leaves is costly. Its score is lowered by this much, which gives it e times fewer copies
// than the growth of the queue has.
constexpr double waiting_discount = 1;
// A path is duplicated for each ln 2 of score, so this bounds the copies that one unit of work can make.
constexpr double largest_theta = 8;

}  // namespace

ScoreTerms::ScoreTerms(const Model& model, const TrueLaws& laws, bool only_high, double depth)
    : high_only(only_high),
      overtaken(!only_high && most_overtakers(*model.slotted()) == never),
      in_order(most_overtakers(*model.slotted()) == 0),
      theta(std::min(largest_theta, work_exponent(*model.slotted(), only_high, depth))),
      age(drain_of(*model.slotted(), theta).rate),
      potential(*model.slotted(), theta, only_high),
      ladder(*model.slotted(), potential, survey_of(model, laws, potential)) {
  if (!overtaken) return;
  const double overtaken_theta = overtaken_exponent(*model.slotted(), theta);
  age = overtaken_decay(*model.slotted(), overtaken_theta);
  ahead = overtaken_theta / theta;
}

double Score::after(const Step& step, const Path& path) {
  const ScoreTerms& terms = *terms_;
  const Potential& potential = terms.potential;
  const double work_before = work_;
  work_ = potential.of_work(path);
  const double surroundings =
      potential.of_source_chains(path) + potential.of_gaps(path) + terms.ladder.correction(path);
  update_candidates(step, path, work_before, surroundings);

  const ByClass to_come = potential.of_sessions(path);
  double score = work_ + to_come[0] + to_come[1] + surroundings;
  if (!candidates_.empty()) {
    const double overtakers = terms.overtaken ? terms.ahead * to_come[1] : 0;
    score = std::max(score, candidates_.front().key + clock_ + overtakers - waiting_discount);
  }
  return score + potential.of_line(path);
}

// `surroundings` is the part of the score that is due to the sources and the ladder. A packet keeps the value at its
// arrival, so that its score starts from that of the path.
void Score::update_candidates(const Step& step, const Path& path, double work_before, double surroundings) {
  const ScoreTerms& terms = *terms_;
  if (const std::optional<Packet>& gone = step.last_reported;
      gone && (terms.in_order || (gone->packet_class == high_class) == terms.high_only))
    while (!candidates_.empty() && candidates_.front().arrival < gone->arrival) candidates_.erase(candidates_.begin());

  const auto admitted = [&](PacketClass own) {
    return terms.potential.of_waiting_packet(own) * static_cast<double>(step.admitted[own]);
  };
  const double behind = admitted(low_class) + (terms.overtaken ? 0 : admitted(high_class));
  if (path.station.phase() == Phase::serving) clock_ += terms.age + terms.ahead * (work_ - work_before - behind);
  const PacketClass own = terms.high_only ? high_class : low_class;
  const bool by_class = terms.overtaken || terms.high_only;
  if ((by_class ? path.present[own] : path.unreported()) == 0) {
    candidates_.clear();
    clock_ = 0;
  } else if ((by_class ? step.admitted[own] : step.admitted[0] + step.admitted[1]) > 0) {
    const double key = terms.ahead * work_ - clock_ + surroundings;
    while (!candidates_.empty() && candidates_.back().key <= key) candidates_.pop_back();
    candidates_.push_back({path.station.slot() - 1, key});
  }
}

}  // namespace slotq::sim
