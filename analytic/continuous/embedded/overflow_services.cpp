#include "analytic/continuous/embedded/overflow_services.hpp"

#include "analytic/continuous/embedded/arrival_counts.hpp"
#include "analytic/continuous/embedded/service_starts.hpp"
#include "analytic/continuous/overflow_passages.hpp"

namespace slotq::analytic::continuous {

// By phase (server state, phase of the input) at the start of a service.
struct OverflowServices::Tables {
  ComplexMat services;  // the transforms A_k
  // Column r is for a service that has room for r arrivals.
  ComplexMat loss;  // the transform of the time of arrival r + 1, if it falls in the service
  ComplexMat time;  // the discounted time until that arrival or the end of the service
};

OverflowServices::OverflowServices(const ContinuousQueue& queue, const Transient& start, double floor, WorkMeter& meter)
    : service_(&queue.service),
      capacity_(*queue.capacity),
      content_(start.content),
      input_(input_of(queue)),
      start_(kronecker(Row::Unit(std::ssize(service_->times), static_cast<Index>(start.state)), input_.input.start)),
      events_(event_counts(input_, *service_, capacity_, floor, meter)),
      counts_(input_, longest_of(events_), capacity_, floor, meter) {}

OverflowServices::Tables OverflowServices::tables_at(Complex s, WorkMeter& meter) const {
  const Index n = input_.phases();
  const Index width = counts_.width();
  Tables tables{{}, ComplexMat::Zero(start_.size(), width + 1), ComplexMat::Zero(start_.size(), width + 1)};
  const Column arrives = row_sums(input_.arrive);
  std::vector<ComplexMat> by_state;
  for (Index i = 0; i < std::ssize(events_); ++i) {
    const DiscountedEvents events = discounted_events(service_->times[i], events_[i], input_.rate, s, meter);
    by_state.push_back(counts_.mix(events.exactly, 0, meter));
    const ComplexMat reached = counts_.mix(events.more, 0, meter);
    for (Index row = 0; row < n; ++row) {
      Complex time = 0;
      for (Index k = 0; k < width; ++k) {
        tables.loss(i * n + row, k) = arrives.cast<Complex>().dot(reached.row(k * n + row));
        tables.time(i * n + row, k) = time += reached.row(k * n + row).sum() / input_.rate;
      }
      tables.time(i * n + row, width) = time;
    }
  }
  tables.services = service_blocks(by_state, service_->transitions);
  meter.spend(static_cast<double>(10 * tables.services.size()) + 2000);
  return tables;
}

Complex OverflowServices::operator()(Complex s, WorkMeter& meter) const {
  // The first event already takes an exponential time.
  if (s.real() <= -input_.rate) return NAN;
  const Tables tables = tables_at(s, meter);
  const Index order = start_.size();
  const Index width = counts_.width();
  OverflowPassages levels(content_, start_);
  // A service reaches `width` levels at most, so only that many passages are kept.
  std::vector<OverflowPassages::Passage> passages(width + 1);
  const auto passage_of = [&](Index level) -> auto& { return passages[level % (width + 1)]; };
  for (Index level = capacity_; level > 0; --level) {
    for (Index to = std::min(capacity_ - 1, level + width - 2); to >= level; --to) {
      levels.returns() += tables.services.middleCols((to - level + 1) * order, order);
      if (to > level) levels.descend(passage_of(to), meter);
    }
    const Index room = std::min(capacity_ - level, width);
    levels.falls() = tables.services.leftCols(order);
    levels.ends() += tables.loss.col(room) + s * tables.time.col(room);
    levels.time() += tables.time.col(room);
    if (!levels.solve(level, passage_of(level), meter)) return NAN;
  }
  // The empty system is followed in continuous time.
  const Mat same_state = identity(std::ssize(events_));
  levels.returns() = kronecker(same_state, input_.input.arrivals);
  levels.descend(passage_of(1), meter);
  levels.returns() += kronecker(same_state, input_.input.silent);
  levels.ends().array() += s;
  levels.time().array() += 1;
  return levels.solve(0, passage_of(0), meter) ? levels.transform() : NAN;
}

}  // namespace slotq::analytic::continuous
