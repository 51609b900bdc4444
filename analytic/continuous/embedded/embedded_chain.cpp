#include "analytic/continuous/embedded/embedded_chain.hpp"

#include <array>
#include "analytic/continuous/scaled_levels.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {
namespace {

// The matrices A_k, as the sums of P(j events in the service) K_j(k). The K_j are not kept, since a stiff input has
// many.
Mat steady_services(const UniformizedInput& input, const SemiMarkovService& service,
                    const std::vector<EventCounts>& events, Index capacity, double floor, WorkMeter& meter) {
  const Index n = input.phases();
  const Index longest = longest_of(events);
  const Index width = std::min(capacity, longest);
  std::vector<Mat> by_state(events.size(), Mat::Zero(n, n));
  CountingWalk walk(input, identity(n), n, width, floor);
  Index blocks = 2;
  for (Index j = 0; j <= longest; ++j, walk.step(meter)) {
    for (std::size_t i = 0; i < events.size(); ++i) {
      if (j > events[i].size()) continue;
      const double weight = j < events[i].size() ? events[i].exactly(j) : events[i].beyond();
      if (weight == 0) continue;
      meter.spend(static_cast<double>(walk.weights().size() + 25));
      if (const Index rows = (walk.first() + walk.counts()) * n; rows > by_state[i].rows()) {
        meter.allocate(static_cast<double>(2 * rows * n));
        by_state[i].conservativeResizeLike(Mat::Zero(2 * rows, n));
      }
      by_state[i].middleRows(walk.first() * n, walk.counts() * n) += weight * walk.weights();
    }
  }
  for (const Mat& sums : by_state)
    for (Index k = blocks; k < sums.rows() / n; ++k)
      if (sums.middleRows(k * n, n).maxCoeff() >= floor) blocks = k + 1;
  meter.allocate(2 * std::pow(static_cast<double>(n * std::ssize(events)), 2) * static_cast<double>(blocks));
  for (Mat& sums : by_state) sums.conservativeResizeLike(Mat::Zero(blocks * n, n));
  return service_blocks(by_state, service.transitions);
}

}  // namespace

EmbeddedChain::EmbeddedChain(const UniformizedInput& given_input, const SemiMarkovService& given_service,
                             Index given_capacity, double given_floor, WorkMeter& meter)
    : input(given_input),
      service(given_service),
      capacity(given_capacity),
      floor(given_floor),
      events(event_counts(input, service, capacity, floor, meter)),
      starts(steady_services(input, service, events, capacity, floor, meter), capacity, meter) {}

// The chain is watched only while the system is empty, so each arrival stands for a whole busy period.
Row EmbeddedChain::idle_time() const {
  const Mat same_state = identity(std::ssize(events));
  return stationary_phases(kronecker(same_state, input.stay) + kronecker(same_state, input.arrive) * starts.fall(1));
}

// In units of the mean time between events, a service spends P(N > j) after its j-th event, and the rest R that a
// moment of that time sees has E[R^k] in proportion to the k-th factorial moment of the events still to come.
SteadyQueue::SteadyQueue(const EmbeddedChain& chain, bool with_residuals, WorkMeter& meter) : chain_(chain) {
  const Index n = chain.input.phases();
  const Index states = std::ssize(chain.events);
  const Index top = chain.capacity;
  meter.allocate(static_cast<double>(n * states * (top + 1)));
  ScaledLevels scaled;
  const Row idle = chain.idle_time() / 2;
  scaled.append(idle);
  Mat entries = Mat::Zero(n * states, top + 1);
  entries.col(1) = Row(idle * kronecker(identity(states), chain.input.arrive)).transpose();
  chain.starts.count(entries, meter, [&](Index /*level*/, const Mat& starts) { return scaled.append(starts); });
  starts_ = scaled.columns();
  // The total time is known before the walks, so that their floor is one of probabilities.
  double total = starts_.col(0).sum();
  for (Index i = 0; i < states; ++i)
    total += starts_.block(i * n, 1, n, top).sum() * (chain.events[i].more(0) + chain.events[i].excess(0));
  starts_ /= total;
  idle_ = Mat::Map(starts_.data(), n, states);
  starts_.col(0).setZero();

  Mat by_content = Mat::Zero(top + 1, n);
  by_content.row(0) = row_sums(idle_).transpose();
  const double rate = chain.input.rate;
  for (Index i = 0; i < states; ++i) {
    const EventCounts& events = chain.events[i];
    std::vector<Mat>& moments = residuals_.emplace_back(with_residuals ? 3 : 1, Mat::Zero(top + 1, n));
    CountingWalk walk = services_in(i, chain.floor * least_weight / least_probability);
    for (Index j = 0; j < events.size(); ++j, walk.step(meter)) {
      const std::array weights{events.more(j), events.excess(j) / rate, events.pairs(j) / (rate * rate)};
      meter.spend(static_cast<double>(std::ssize(moments) * walk.weights().size()));
      for (std::size_t k = 0; k < moments.size(); ++k)
        moments[k].middleRows(walk.first(), walk.counts()) += weights[k] * walk.weights();
    }
    // Past the table the buffer is full, or the time is negligible. No customer is admitted then, so R does not matter.
    moments[0].middleRows(walk.first(), walk.counts()) += events.excess(events.size() - 1) * walk.weights();
    by_content += moments[0];
  }
  levels_ = by_content.transpose();
}

CountingWalk SteadyQueue::services_in(Index state, double floor) const {
  const Index n = chain_.input.phases();
  return {chain_.input, starts_.middleRows(state * n, n).transpose(), 1, chain_.capacity, floor};
}

}  // namespace slotq::analytic::continuous
