#include "analytic/continuous/transient_queue.hpp"

#include <map>
#include <utility>

#include "analytic/continuous/poisson_weights.hpp"
#include "analytic/continuous/service_starts.hpp"

namespace slotq::analytic::continuous {
namespace {

// By server state and number of arrivals k: the paper's a_k, the sum of a_j over j >= k, and its d_k, which is the
// transform of the probability that the service goes on and has seen k arrivals.
struct ServiceTransforms {
  ComplexMat exactly;
  ComplexMat at_least;
  ComplexMat ongoing;
  ComplexMat ended;  // as at_least, but counting also a service that is cut off, and has no departure
};

ServiceTransforms service_transforms(const TransientQueue& queue, Complex s, WorkMeter& meter) {
  const Index states = std::ssize(queue.service.times);
  const Index most = queue.capacity;
  ServiceTransforms all{ComplexMat(states, most), ComplexMat(states, most + 1), ComplexMat(states, most), {}};
  const Complex until_arrival = 1.0 / (queue.rate + s);
  // The tables end where the transforms are below rounding. These bounds are on squared moduli, and the first is the
  // larger because `reached` comes from differences.
  constexpr double negligible_reached = 1e-28;
  constexpr double negligible_count = 1e-36;
  Index width = 1;
  for (Index i = 0; i < states; ++i) {
    const std::vector<Complex> a = discounted_counts(queue.service.times[i], queue.rate, s, most, meter);
    all.at_least(i, 0) = discounted_counts(queue.service.times[i], 0, s, 1, meter)[0];
    Complex reached = 1;  // the transform of the time of the k-th arrival, if that falls in the service
    for (Index k = 0; k < most; ++k) {
      if (std::norm(reached) > negligible_reached || std::norm(a[k]) > negligible_count) width = std::max(width, k + 1);
      all.exactly(i, k) = a[k];
      all.at_least(i, k + 1) = all.at_least(i, k) - a[k];
      all.ongoing(i, k) = (reached - a[k]) * until_arrival;
      reached = queue.rate * all.ongoing(i, k);
    }
  }
  return {all.exactly.leftCols(width), all.at_least.leftCols(width + 1), all.ongoing.leftCols(width),
          all.at_least.leftCols(width + 1)};
}

const FixedTime* fixed_time(const TransientQueue& queue, Index state) {
  return std::get_if<FixedTime>(&queue.service.times[state]);
}

bool has_opening(const TransientQueue& queue) { return queue.content > 0 && fixed_time(queue, queue.state) != nullptr; }

class TransformedQueue {
 public:
  TransformedQueue(const TransientQueue& queue, Complex s, ServiceTransforms service, WorkMeter& meter)
      : queue_(queue),
        s_(s),
        service_(std::move(service)),
        chain_(service_.exactly, service_.at_least, dense(queue.service.transitions), queue.capacity, meter),
        start_(ComplexMat::Zero(queue.capacity + 1, service_.exactly.rows())) {
    start_(queue.content, queue.state) = 1;
  }

  [[nodiscard]] Eigen::VectorXcd until_restart() const {
    Eigen::VectorXcd phi = while_serving(start_);
    phi(0) = first_emptied().sum() / (queue_.rate + s_);
    return phi;
  }

  [[nodiscard]] Eigen::VectorXcd for_ever() const {
    const ComplexMat emptied = first_emptied();
    const Complex arrival = queue_.rate / (queue_.rate + s_);
    const ComplexMat cycles =
        dominant_inverse(ComplexMat::Identity(start_.cols(), start_.cols()) - arrival * chain_.fall(1));
    const ComplexMat idle_periods = emptied.lazyProduct(cycles);
    ComplexMat entries = start_;
    entries.row(1) += arrival * idle_periods;
    Eigen::VectorXcd phi = while_serving(entries);
    phi(0) = idle_periods.sum() / (queue_.rate + s_);
    // For a small s the system is nearly singular, and rounding errs mostly in the scale, which is known.
    return phi / (s_ * phi.sum());
  }

 private:
  [[nodiscard]] ComplexMat first_emptied() const {
    ComplexMat state = start_.row(queue_.content);
    for (Index level = queue_.content; level > 0; --level) state = ComplexMat(state.lazyProduct(chain_.fall(level)));
    return state;
  }

  [[nodiscard]] Eigen::VectorXcd while_serving(const ComplexMat& entries) const {
    const Index b = queue_.capacity;
    const Index width = service_.exactly.cols();
    Eigen::VectorXcd phi = Eigen::VectorXcd::Zero(b + 1);
    chain_.count(entries, [&](Index level, const ComplexMat& starts) {
      const Index room = b - level;
      for (Index i = 0; i < starts.size(); ++i) {
        for (Index k = 0; k < std::min(room, width); ++k) phi(level + k) += starts(i) * service_.ongoing(i, k);
        if (room > width) continue;
        const Complex filled = room == 0 ? 1 : queue_.rate * service_.ongoing(i, room - 1);
        phi(b) += starts(i) * (filled - service_.ended(i, room)) / s_;
      }
      return 1.0;
    });
    return phi;
  }

  const TransientQueue& queue_;
  Complex s_;
  ServiceTransforms service_;
  ServiceStarts<Complex> chain_;
  ComplexMat start_;
};

// Adds to `sum` the contents that follow `present` after this many arrivals.
void add_arrivals(const Column& present, const Band& arrivals, Column& sum, WorkMeter& meter) {
  const Index b = present.size() - 1;
  meter.spend(static_cast<double>(b * (std::ssize(arrivals.p) + 5) + 500));
  for (std::size_t k = arrivals.first; k < arrivals.end(); ++k) {
    throw_if_stopped();
    const Index fitting = std::max<Index>(0, b - static_cast<Index>(k));
    sum.segment(b - fitting, fitting) += arrivals[k] * present.head(fitting);
    sum(b) += arrivals[k] * present.tail(b + 1 - fitting).sum();
  }
}

}  // namespace

Eigen::VectorXcd content_transform(const TransientQueue& queue, Complex s, WorkMeter& meter) {
  return TransformedQueue(queue, s, service_transforms(queue, s, meter), meter).for_ever();
}

Eigen::VectorXcd remainder_transform(const TransientQueue& queue, Complex s, WorkMeter& meter) {
  if (!has_opening(queue)) return content_transform(queue, s, meter);
  ServiceTransforms service = service_transforms(queue, s, meter);
  const TransformedQueue whole(queue, s, service, meter);
  bool all_fixed = true;
  for (Index i = 0; i < service.exactly.rows(); ++i) {
    if (fixed_time(queue, i) != nullptr) continue;
    all_fixed = false;
    for (ComplexMat* table : {&service.exactly, &service.at_least, &service.ongoing, &service.ended})
      table->row(i).setZero();
    service.ongoing(i, 0) = 1.0 / (queue.rate + s);
    service.ended(i, 0) = queue.rate / (queue.rate + s);
    service.ended(i, 1) = service.ended(i, 0);
  }
  return whole.for_ever() -
         (all_fixed ? whole.until_restart() : TransformedQueue(queue, s, service, meter).until_restart());
}

Eigen::VectorXd opening_at(const TransientQueue& queue, double time, WorkMeter& meter) {
  constexpr double negligible = 1e-17;  // below the rounding of a total of 1
  const Index states = std::ssize(queue.service.times);
  const Index b = queue.capacity;
  Column pmf = Column::Zero(b + 1);
  if (!has_opening(queue)) return pmf;
  const auto arrivals_in = [&](double length) {
    const double mean = queue.rate * length;
    const double surely_filling =
        2 * poisson_ceiling(static_cast<double>(b)) + 100;  // fewer than b are then negligible
    return mean > surely_filling ? Band{.first = static_cast<std::size_t>(b), .p = {1}}
                                 : poisson_weights(mean, negligible);
  };
  std::map<double, Mat> starts;  // the probability that a service starts at this time, by content and state
  starts.emplace(0, Mat::Zero(b + 1, states)).first->second(queue.content, queue.state) = 1;
  while (!starts.empty()) {
    if (static_cast<double>(starts.size() * states) * static_cast<double>(b + 9) > largest_array) throw OutOfWork();
    const auto start = starts.extract(starts.begin());
    const double left = std::max(0.0, time - start.key());
    for (Index i = 0; i < states; ++i) {
      Column present = start.mapped().col(i);
      pmf(0) += std::exp(-queue.rate * left) * std::exchange(present(0), 0);
      if (present.sum() < negligible) continue;
      const FixedTime* fixed = fixed_time(queue, i);
      if (fixed == nullptr) {
        pmf += std::exp(-queue.rate * left) * present;
        continue;
      }
      const double end = start.key() + fixed->value;
      if (end > time * (1 + simultaneous)) {
        add_arrivals(present, arrivals_in(left), pmf, meter);
        continue;
      }
      Column before_end = Column::Zero(b + 1);
      add_arrivals(present, arrivals_in(fixed->value), before_end, meter);
      auto next = starts.lower_bound(end * (1 - simultaneous));
      if (next == starts.end() || next->first > end * (1 + simultaneous))
        next = starts.emplace(end, Mat::Zero(b + 1, states)).first;
      for (Index j = 0; j < states; ++j)
        next->second.col(j).head(b) += queue.service.transitions[i][j] * before_end.tail(b);
    }
  }
  return pmf;
}

}  // namespace slotq::analytic::continuous
