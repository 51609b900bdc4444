#include "sim/rare/splitting_score.hpp"

#include <algorithm>
#include <cmath>

#include "sim/rare/tilt_plan.hpp"

namespace slotq::sim {
namespace {

// Following a packet until it leaves is costly. Its score is lowered by this much, which gives it e times fewer copies
// than the growth of the queue has.
constexpr double waiting_discount = 1;
// A path is duplicated for each ln 2 of score, so this bounds the copies that one slot of work can make.
constexpr double largest_work_term = 8;

// log E[factor^(slots left)] for a session that has sent for 0, 1, ... slots and goes on.
std::vector<double> session_values(const Distribution& length, double factor) {
  constexpr double negligible_tail = 1e-200;   // far below the least probability that can be asked for
  constexpr std::int64_t oldest_age = 20'000;  // bounds the table
  constexpr double largest_value = 1e100;      // keeps the score finite where the expectation diverges
  const std::int64_t last = std::clamp<std::int64_t>(length.upper_quantile(negligible_tail), 1, oldest_age);
  std::vector<double> values(last);
  double later = 1;
  for (std::int64_t age = last; age-- > 0;) {
    const double goes_on = length.tail(age) > 0 ? length.tail(age + 1) / length.tail(age) : 0;
    later = std::min(largest_value, factor * (1 - goes_on + goes_on * later));
    values[age] = std::log(later);
  }
  return values;
}

}  // namespace

ScoreTerms::ScoreTerms(const SlottedQueue& queue, bool only_high, double depth)
    : high_only(only_high),
      overtaken(!only_high && most_overtakers(queue) == never),
      in_order(most_overtakers(queue) == 0),
      work(std::min(largest_work_term, work_exponent(queue, only_high, depth))),
      age(line_drain(queue.line, work).rate),
      line(line_drain(queue.line, work).vector) {
  for (double& entry : line) entry = std::log(entry);
  const ByClass z = packet_factors(queue, work, high_only);
  packet = {std::log(z[0]), std::log(z[1])};
  if (const auto* arrivals = std::get_if<SessionArrivals>(&queue.arrivals))
    for (const SessionKind& kind : arrivals->kinds)
      sessions.push_back({kind.packet_class, session_values(kind.length, kind.rate.pgf(z[kind.packet_class]))});
  if (!overtaken) return;
  const double theta = overtaken_exponent(queue, work);
  age = overtaken_decay(queue, theta);
  ahead = theta / work;
}

double Score::after(const Step& step, const Path& path) {
  const ScoreTerms& terms = *terms_;
  const Station& station = path.station;
  if (step.delay > 0 && (terms.in_order || (step.departed.packet_class == high_class) == terms.high_only))
    while (!candidates_.empty() && candidates_.front().arrival < step.departed.arrival)
      candidates_.erase(candidates_.begin());

  const auto value = [&](const std::array<std::int64_t, 2>& packets, std::size_t own) {
    return terms.packet[own] * static_cast<double>(packets[own]);
  };
  const std::int64_t high = std::clamp<std::int64_t>(path.present[1], 0, station.content());
  std::array<std::int64_t, 2> waiting{station.content() - high, high};
  if (station.server().remaining() > 0) --waiting[station.server().packet().packet_class];
  const double before = work_;
  work_ = value(waiting, 0) + value(waiting, 1) + terms.work * static_cast<double>(station.server().remaining());
  ByClass to_come{};
  for (const PathInputs::Session& session : path.inputs.sessions()) {
    const ScoreTerms::Kind& kind = terms.sessions[session.kind];
    to_come[kind.packet_class] += kind.by_age[std::min<std::size_t>(session.age, kind.by_age.size() - 1)];
  }

  const double behind = value(step.admitted, 0) + (terms.overtaken ? 0 : value(step.admitted, 1));
  if (station.phase() == Phase::serving) clock_ += terms.age + terms.ahead * (work_ - before - behind);
  const std::size_t own = terms.high_only ? 1 : 0;
  const bool by_class = terms.overtaken || terms.high_only;
  if ((by_class ? path.present[own] : station.content()) == 0) {
    candidates_.clear();
    clock_ = 0;
  } else if ((by_class ? step.admitted[own] : step.admitted[0] + step.admitted[1]) > 0) {
    const double key = terms.ahead * work_ - clock_;
    while (!candidates_.empty() && candidates_.back().key <= key) candidates_.pop_back();
    candidates_.push_back({station.slot() - 1, key});
  }

  double score = work_ + to_come[0] + to_come[1];
  if (!candidates_.empty())
    score = std::max(
        score, candidates_.front().key + clock_ + (terms.overtaken ? terms.ahead * to_come[1] : 0) - waiting_discount);
  return score + terms.line[path.inputs.line_state()];
}

}  // namespace slotq::sim
