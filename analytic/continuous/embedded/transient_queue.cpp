#include "analytic/continuous/embedded/transient_queue.hpp"

#include <map>
#include <numeric>
#include <utility>
#include "analytic/continuous/embedded/arrival_counts.hpp"
#include "analytic/continuous/embedded/service_starts.hpp"
#include "analytic/continuous/poisson_weights.hpp"

namespace slotq::analytic::continuous {
namespace {

constexpr double lost_in_rounding = 1e-18;  // beside a total of 1

// The transforms for one service, by the phase (server state, phase of the input) at its start.
struct ServiceTransforms {
  ComplexMat services;  // the paper's A_k
  // Column k is the paper's d_k, the transform of the probability that the service goes on and has seen k arrivals. As
  // in `services`, the last k stands for that many or more.
  ComplexMat ongoing;
};

ServiceTransforms service_transforms(const TransientQueue& queue, const std::vector<EventCounts>& tables,
                                     const CountMatrices& counts, Complex s, WorkMeter& meter) {
  const Index n = queue.input.phases();
  const double rate = queue.input.rate;
  std::vector<ComplexMat> by_state;
  ComplexMat ongoing(n * std::ssize(tables), counts.width() + 1);
  for (Index i = 0; i < std::ssize(tables); ++i) {
    const TimeLaw& law = queue.service.times[i];
    const DiscountedEvents events = discounted_events(law, tables[i], rate, s, meter);
    // A service that outlasts its table has filled the buffer.
    const Complex whole = survival_transform(law, s, meter);
    const bool may_outlast = tables[i].beyond() >= lost_in_rounding;
    const auto rest_of = [&](Complex total, const std::vector<Complex>& parts) {
      return may_outlast ? total - std::accumulate(parts.begin(), parts.end(), Complex()) : 0;
    };
    by_state.push_back(counts.mix(events.exactly, rest_of(1.0 - s * whole, events.exactly), meter));
    const ComplexColumn time =
        counts.mix(events.more, rest_of(rate * whole, events.more), meter).rowwise().sum() / rate;
    ongoing.middleRows(i * n, n) = ComplexMat::Map(time.data(), n, ongoing.cols());
  }
  // The tables end where the transforms are below rounding, which is early for a large s.
  const auto is_negligible = [&](Index k) {
    const auto is_small = [&](const ComplexMat& sums) {
      return sums.middleRows(k * n, n).cwiseAbs2().sum() < lost_in_rounding * lost_in_rounding;
    };
    return std::all_of(by_state.begin(), by_state.end(), is_small) &&
           (s * ongoing.col(k)).cwiseAbs2().sum() < lost_in_rounding * lost_in_rounding;
  };
  Index blocks = ongoing.cols();
  while (blocks > 2 && is_negligible(blocks - 1)) --blocks;
  for (ComplexMat& sums : by_state) sums.conservativeResize(blocks * n, n);
  return {service_blocks(by_state, queue.service.transitions), ongoing.leftCols(blocks)};
}

const FixedTime* fixed_time(const TransientQueue& queue, Index state) {
  return std::get_if<FixedTime>(&queue.service.times[state]);
}

bool has_opening(const TransientQueue& queue) { return queue.content > 0 && fixed_time(queue, queue.state) != nullptr; }

// The transform of the content's distribution at one value of s.
class TransformedQueue {
 public:
  TransformedQueue(const TransientQueue& queue, Complex s, const ServiceTransforms& service, WorkMeter& meter)
      : queue_(queue),
        s_(s),
        meter_(meter),
        ongoing_(service.ongoing),
        chain_(service.services, queue.capacity, meter),
        start_(ComplexMat::Zero(ongoing_.rows(), queue.capacity + 1)) {
    const Index n = queue.input.phases();
    start_.col(queue.content).segment(queue.state * n, n) = queue.input.input.start.transpose();
  }

  // Until the input's first event in an empty system.
  [[nodiscard]] ComplexColumn until_restart() const {
    ComplexColumn phi = while_serving(start_);
    phi(0) = first_emptied().sum() / (queue_.input.rate + s_);
    return phi;
  }

  [[nodiscard]] ComplexColumn for_ever() const {
    const UniformizedInput& input = queue_.input;
    const Mat same_state = identity(std::ssize(queue_.service.times));
    const Complex next_event = input.rate / (input.rate + s_);
    const ComplexMat restarts = next_event * kronecker(same_state, input.arrive);
    ComplexMat cycle = -restarts.lazyProduct(chain_.fall(1)) - next_event * kronecker(same_state, input.stay);
    cycle.diagonal().array() += 1;
    // These count the waits for an event in an empty system.
    const ComplexMat idle_waits = first_emptied().lazyProduct(dominant_inverse(cycle));
    ComplexMat entries = start_;
    entries.col(1) += idle_waits.lazyProduct(restarts).transpose();
    ComplexColumn phi = while_serving(entries);
    phi(0) = idle_waits.sum() / (input.rate + s_);
    // For a small s the system is nearly singular, and rounding errs mostly in the scale, which is known.
    return phi / (s_ * phi.sum());
  }

 private:
  // The transform of the time at which the system is first empty, by phase.
  [[nodiscard]] ComplexMat first_emptied() const {
    ComplexMat phase = start_.col(queue_.content).transpose();
    for (Index level = queue_.content; level > 0; --level) phase = ComplexMat(phase.lazyProduct(chain_.fall(level)));
    return phase;
  }

  [[nodiscard]] ComplexColumn while_serving(const ComplexMat& entries) const {
    const Index b = queue_.capacity;
    ComplexColumn phi = ComplexColumn::Zero(b + 1);
    chain_.count(entries, meter_, [&](Index level, const ComplexMat& starts) {
      for (Index k = 0; k < ongoing_.cols(); ++k)
        for (Index i = 0; i < starts.size(); ++i) phi(std::min(b, level + k)) += starts(i) * ongoing_(i, k);
      return 1.0;
    });
    return phi;
  }

  const TransientQueue& queue_;
  Complex s_;
  WorkMeter& meter_;
  ComplexMat ongoing_;
  ServiceStarts<Complex> chain_;
  ComplexMat start_;
};

}  // namespace

TransientContent::TransientContent(const TransientQueue& queue, WorkMeter& meter)
    : queue_(queue),
      events_(event_counts(queue.input, queue.service, queue.capacity, lost_in_rounding, meter)),
      counts_(queue.input, longest_of(events_), queue.capacity, lost_in_rounding, meter) {}

ComplexColumn TransientContent::transform(Complex s, WorkMeter& meter) const {
  return TransformedQueue(queue_, s, service_transforms(queue_, events_, counts_, s, meter), meter).for_ever();
}

ComplexColumn TransientContent::remainder_transform(Complex s, WorkMeter& meter) const {
  if (!has_opening(queue_)) return transform(s, meter);
  ServiceTransforms service = service_transforms(queue_, events_, counts_, s, meter);
  const TransformedQueue whole(queue_, s, service, meter);
  // In the opening, a service that is not fixed has no departure, and lasts until the input's next event.
  const Index n = queue_.input.phases();
  bool all_fixed = true;
  for (Index i = 0; i < std::ssize(events_); ++i) {
    if (fixed_time(queue_, i) != nullptr) continue;
    all_fixed = false;
    service.services.middleRows(i * n, n).setZero();
    service.ongoing.middleRows(i * n, n).setZero();
    service.ongoing.col(0).segment(i * n, n).setConstant(1.0 / (queue_.input.rate + s));
  }
  return whole.for_ever() -
         (all_fixed ? whole.until_restart() : TransformedQueue(queue_, s, service, meter).until_restart());
}

// Both `present` and the result are by (content, phase of the input). The length is at most the state's service time.
Mat TransientContent::after_arrivals(const Mat& present, Index state, double length, WorkMeter& meter) const {
  const Index size = events_[state].size();
  const double mean = queue_.input.rate * length;
  const double surely_beyond =
      2 * poisson_ceiling(static_cast<double>(size)) + 100;  // fewer events are then negligible
  const Band events = mean > surely_beyond ? Band{.first = static_cast<std::size_t>(size), .p = {1}}
                                           : poisson_weights(mean, lost_in_rounding);
  std::vector<Complex> weights(size);
  for (Index j = 0; j < size; ++j) weights[j] = events[j];
  const Mat arrivals = counts_.mix(weights, events.sum(size), meter).real();

  const Index b = queue_.capacity;
  const Index n = present.cols();
  Mat later = Mat::Zero(b + 1, n);
  for (Index k = 0; k <= counts_.width(); ++k) {
    if (arrivals.middleRows(k * n, n).sum() < lost_in_rounding) continue;
    meter.spend(static_cast<double>((b + 100) * n * (n + 2)));
    const Mat moved = present * arrivals.middleRows(k * n, n);
    later.middleRows(k, b - k) += moved.topRows(b - k);
    later.row(b) += moved.bottomRows(k + 1).colwise().sum();
  }
  return later;
}

Column TransientContent::opening_at(double time, WorkMeter& meter) const {
  const Index states = std::ssize(events_);
  const Index n = queue_.input.phases();
  const Index b = queue_.capacity;
  Column pmf = Column::Zero(b + 1);
  if (!has_opening(queue_)) return pmf;
  std::map<double, Mat> starts;  // the probability that a service starts at this time, by content and phase
  starts.emplace(0, Mat::Zero(b + 1, states * n)).first->second.block(queue_.content, queue_.state * n, 1, n) =
      queue_.input.input.start;
  while (!starts.empty()) {
    if (static_cast<double>(std::ssize(starts) * states * n) * static_cast<double>(b + 9) > largest_array)
      throw OutOfWork();
    const auto start = starts.extract(starts.begin());
    const double left = std::max(0.0, time - start.key());
    const double no_event = std::exp(-queue_.input.rate * left);
    for (Index i = 0; i < states; ++i) {
      Mat present = start.mapped().middleCols(i * n, n);
      pmf(0) += no_event * present.row(0).sum();
      present.row(0).setZero();
      if (present.sum() < lost_in_rounding) continue;
      const FixedTime* fixed = fixed_time(queue_, i);
      if (fixed == nullptr) {
        pmf += no_event * row_sums(present);
        continue;
      }
      const double end = start.key() + fixed->value;
      if (end > time * (1 + simultaneous)) {
        pmf += row_sums(after_arrivals(present, i, left, meter));
        continue;
      }
      const Mat before_end = after_arrivals(present, i, fixed->value, meter);
      auto next = starts.lower_bound(end * (1 - simultaneous));
      if (next == starts.end() || next->first > end * (1 + simultaneous))
        next = starts.emplace(end, Mat::Zero(b + 1, states * n)).first;
      for (Index j = 0; j < states; ++j)
        next->second.block(0, j * n, b, n) += queue_.service.transitions[i][j] * before_end.bottomRows(b);
    }
  }
  return pmf;
}

}  // namespace slotq::analytic::continuous
