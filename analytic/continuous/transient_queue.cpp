#include "analytic/continuous/transient_queue.hpp"

#include <map>

#include "analytic/continuous/service_starts.hpp"

namespace slotq::analytic::continuous {
namespace {

// By server state and number of arrivals k: the paper's a_k, the sum of a_j over j >= k, and its d_k, which is the
// transform of the probability that the service goes on and has seen k arrivals.
struct ServiceTransforms {
  ComplexMat exactly;
  ComplexMat at_least;
  ComplexMat ongoing;
};

ServiceTransforms service_transforms(const TransientQueue& queue, Complex s, WorkMeter& meter) {
  const Index states = std::ssize(queue.service.times);
  const Index most = queue.capacity;
  ServiceTransforms all{ComplexMat(states, most), ComplexMat(states, most + 1), ComplexMat(states, most)};
  const Complex until_arrival = 1.0 / (queue.rate + s);
  Index width = 1;
  for (Index i = 0; i < states; ++i) {
    const std::vector<Complex> a = discounted_counts(queue.service.times[i], queue.rate, s, most, meter);
    all.at_least(i, 0) = discounted_counts(queue.service.times[i], 0, s, 1, meter)[0];
    Complex reached = 1;  // the transform of the time of the k-th arrival, if that falls in the service
    for (Index k = 0; k < most; ++k) {
      if (std::norm(reached) > 1e-28 || std::norm(a[k]) > 1e-36) width = std::max(width, k + 1);
      all.exactly(i, k) = a[k];
      all.at_least(i, k + 1) = all.at_least(i, k) - a[k];
      all.ongoing(i, k) = (reached - a[k]) * until_arrival;
      reached = queue.rate * all.ongoing(i, k);
    }
  }
  return {all.exactly.leftCols(width), all.at_least.leftCols(width + 1), all.ongoing.leftCols(width)};
}

}  // namespace

Eigen::VectorXcd content_transform(const TransientQueue& queue, Complex s, WorkMeter& meter) {
  const Index states = std::ssize(queue.service.times);
  const Index b = queue.capacity;
  const ServiceTransforms service = service_transforms(queue, s, meter);
  const ServiceStarts<Complex> chain(service.exactly, service.at_least,
                                     dense(queue.service.transitions).cast<Complex>(), b, meter);

  ComplexMat entries = ComplexMat::Zero(b + 1, states);
  entries(queue.content, queue.state) = 1;
  ComplexMat emptied = entries.row(queue.content);
  for (Index level = queue.content; level > 0; --level) emptied = ComplexMat(emptied.lazyProduct(chain.fall(level)));
  const Complex arrival = queue.rate / (queue.rate + s);
  const ComplexMat cycles = dominant_inverse(ComplexMat::Identity(states, states) - arrival * chain.fall(1));
  const ComplexMat idle_periods = emptied.lazyProduct(cycles);
  entries.row(1) += arrival * idle_periods;

  Eigen::VectorXcd phi = Eigen::VectorXcd::Zero(b + 1);
  phi(0) = idle_periods.sum() / (queue.rate + s);
  const Index width = service.exactly.cols();
  chain.count(entries, [&](Index level, const ComplexMat& starts) {
    const Index room = b - level;
    for (Index i = 0; i < states; ++i) {
      for (Index k = 0; k < std::min(room, width); ++k) phi(level + k) += starts(i) * service.ongoing(i, k);
      if (room > width) continue;
      const Complex filled = room == 0 ? 1 : queue.rate * service.ongoing(i, room - 1);
      phi(b) += starts(i) * (filled - service.at_least(i, room)) / s;
    }
    return 1.0;
  });
  // For a small s the system is nearly singular, and rounding errs mostly in the scale, which is known.
  return phi / (s * phi.sum());
}

std::vector<Jump> jumps_between(const TransientQueue& queue, double from, double to, WorkMeter& meter) {
  constexpr double negligible = 1e-12;
  const Index states = std::ssize(queue.service.times);
  const Index b = queue.capacity;
  const Mat transitions = dense(queue.service.transitions);
  std::vector<std::vector<double>> arrivals(states);  // P(N = k), with the last entry for all larger k
  for (Index i = 0; i < states; ++i) {
    if (!std::holds_alternative<FixedTime>(queue.service.times[i])) continue;
    const ArrivalCounts counts = arrival_counts(queue.service.times[i], queue.rate, b, meter);
    arrivals[i] = counts.exactly;
    arrivals[i].push_back(counts.beyond);
    while (arrivals[i].back() < 1e-18) arrivals[i].pop_back();
  }
  std::map<double, Mat> departures;  // the probability of one at this time, by number left and next state
  departures.emplace(0, Mat::Zero(b + 1, states)).first->second(queue.content, queue.state) = 1;
  std::vector<Jump> jumps;
  while (!departures.empty()) {
    const auto atom = departures.extract(departures.begin());
    const Mat& left = atom.mapped();
    if (static_cast<double>(departures.size() * states + jumps.size()) * static_cast<double>(b + 9) > 0x1p25)
      throw OutOfWork();
    if (atom.key() >= from) {
      Column change = row_sums(left);
      change.tail(b) -= Column(change.head(b));
      jumps.push_back({atom.key(), change});
    }
    for (Index i = 0; i < states; ++i) {
      const auto* fixed = std::get_if<FixedTime>(&queue.service.times[i]);
      if (fixed == nullptr || atom.key() + fixed->value > to || left.col(i).tail(b).sum() < negligible) continue;
      meter.spend(static_cast<double>(b * (2 * std::ssize(arrivals[i]) + states) + 1000));
      Column behind = Column::Zero(b + 1);
      for (Index n = 1; n <= b; ++n)
        for (Index k = 0; k < std::ssize(arrivals[i]); ++k)
          behind(std::min(n + k, b) - 1) += left(n, i) * arrivals[i][k];
      const double time = atom.key() + fixed->value;
      auto next = departures.lower_bound(time * (1 - simultaneous));
      if (next == departures.end() || next->first > time * (1 + simultaneous))
        next = departures.emplace(time, Mat::Zero(b + 1, states)).first;
      for (Index j = 0; j < states; ++j) next->second.col(j) += transitions(i, j) * behind;
    }
  }
  return jumps;
}

}  // namespace slotq::analytic::continuous
