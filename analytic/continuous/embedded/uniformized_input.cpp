#include "analytic/continuous/embedded/uniformized_input.hpp"

#include <algorithm>
#include <utility>
#include "analytic/continuous/embedded/arrival_counts.hpp"
#include "analytic/continuous/embedded/two_way_recurrence.hpp"
#include "analytic/underflow.hpp"

namespace slotq::analytic::continuous {
namespace {

// The number of events, a power of 2, after which the phase has forgotten its start to within rounding.
double events_to_mix(const UniformizedInput& input, WorkMeter& meter) {
  constexpr double tolerance = 1e-14;
  Mat power = input.stay + input.arrive;
  for (double events = 1;; events *= 2) {
    if ((power.colwise().maxCoeff() - power.colwise().minCoeff()).sum() < tolerance) return events;
    meter.spend(cube(power.rows()) + 100);
    power = with_unit_rows(stoppable_product(power, power));
  }
}

}  // namespace

UniformizedInput::UniformizedInput(Input given) : input(std::move(given)) {
  constexpr double margin = 1.125;  // so that some events move nothing, and the chain of events is not periodic
  const Column outflow = row_sums(input.silent + input.arrivals);
  rate = (phases() > 1 ? margin : 1) * outflow.maxCoeff();
  stay = input.silent / rate;
  stay.diagonal() = 1 - outflow.array() / rate;
  arrive = input.arrivals / rate;
}

CountingWalk::CountingWalk(const UniformizedInput& input, const Mat& start, Index rows, Index top, double floor)
    : rows_(rows), top_(top), floor_(floor), end_(start.rows() / rows), now_(start), next_(start) {
  for (Index to = 0; to < input.phases(); ++to) {
    for (Index from = 0; from < input.phases(); ++from) {
      if (input.stay(from, to) > 0) moves_.push_back({from, to, 0, input.stay(from, to)});
      if (input.arrive(from, to) > 0) moves_.push_back({from, to, 1, input.arrive(from, to)});
    }
  }
  trim();
}

void CountingWalk::step(WorkMeter& meter) {
  constexpr Index move_overhead = 25;  // what starting a move's loop costs, in multiply-adds
  const Index first = first_ * rows_;
  const Index size = counts() * rows_;
  meter.spend(static_cast<double>((std::ssize(moves_) + now_.cols()) * (size + move_overhead)));
  if (const Index needed = first + size + rows_; needed > now_.rows()) {
    const Index rows = std::min(2 * needed, (top_ + 2) * rows_);
    meter.allocate(static_cast<double>(rows * now_.cols()));
    now_.conservativeResize(rows, Eigen::NoChange);
    next_.resize(rows, now_.cols());
  }
  next_.middleRows(first, size + rows_).setZero();
  for (const Move& move : moves_)
    next_.col(move.to).segment(first + move.arrivals * rows_, size) +=
        move.probability * now_.col(move.from).segment(first, size);
  now_.swap(next_);
  if (end_ > top_) {
    now_.middleRows(top_ * rows_, rows_) += now_.middleRows(end_ * rows_, rows_);
  } else {
    ++end_;
  }
  trim();
}

void CountingWalk::trim() {
  const auto is_negligible = [&](Index count) { return now_.middleRows(count * rows_, rows_).maxCoeff() < floor_; };
  while (counts() > 1 && is_negligible(end_ - 1)) --end_;
  while (counts() > 1 && is_negligible(first_)) ++first_;
}

// The tails are summed from the far end, so that nothing is subtracted.
EventCounts::EventCounts(const TimeLaw& law, double rate, Index length, WorkMeter& meter) {
  meter.allocate(static_cast<double>(4 * length));
  const ArrivalCounts counts = arrival_counts(law, rate, length, meter);
  exactly = dense(counts.exactly);
  // Under an extreme overload, a service without arrivals must still be possible.
  exactly(0) = std::max(exactly(0), least_probability);
  more = Column::Constant(length, counts.beyond);
  excess = Column::Constant(length, counts.excess);
  pairs = Column::Constant(length, counts.excess_pairs);
  for (Index j = length - 1; j > 0; --j) {
    more(j - 1) = more(j) + exactly(j);
    excess(j - 1) = excess(j) + more(j);
    pairs(j - 1) = pairs(j) + 2 * excess(j);
  }
}

void EventCounts::trim(double floor) {
  Index length = size();
  while (length > 2 && more(length - 2) < floor) --length;
  for (Column* column : {&exactly, &more, &excess, &pairs}) column->conservativeResize(length);
}

std::vector<EventCounts> event_counts(const UniformizedInput& input, const SemiMarkovService& service, Index width,
                                      double floor, WorkMeter& meter) {
  constexpr Index first_length = 256;  // it doubles until the table may end
  const double mixing = events_to_mix(input, meter);
  CountingWalk arrivals(input, Mat::Ones(1, input.phases()), 1, width, floor);
  Index walked = 0;
  const auto is_enough = [&](Index events) {
    for (; walked < events && arrivals.first() < width; ++walked) arrivals.step(meter);
    return arrivals.first() == width && walked <= events && mixing <= static_cast<double>(events);
  };
  std::vector<EventCounts> tables;
  for (const TimeLaw& law : service.times) {
    Index length = first_length;
    EventCounts counts(law, input.rate, length, meter);
    while (counts.beyond() >= floor && !is_enough(length)) {
      length = is_enough(2 * length) ? std::max(walked, static_cast<Index>(mixing)) : 2 * length;
      counts = EventCounts(law, input.rate, length, meter);
    }
    counts.trim(floor);
    tables.push_back(std::move(counts));
  }
  return tables;
}

Index longest_of(const std::vector<EventCounts>& tables) {
  Index longest = 0;
  for (const EventCounts& counts : tables) longest = std::max(longest, counts.size());
  return longest;
}

// The service goes on after event j until it ends or the next event comes, so more_(j-1) = exactly_j + (1 + s / rate)
// more_j. The recurrence runs backwards from the table's last event but one. For a small s, its transform is close to
// that of its mean time.
DiscountedEvents discounted_events(const TimeLaw& law, const EventCounts& counts, double rate, Complex s,
                                   WorkMeter& meter) {
  const Index size = counts.size();
  DiscountedEvents events{discounted_counts(law, rate, s, size, meter), {}};
  meter.spend(static_cast<double>(20 * size));
  const double last = counts.more(size - 2) + lowest_floor;
  const double longest = static_cast<double>(size - 1) / rate;
  const Complex estimate = last * std::exp(-s * longest * counts.beyond() / last);
  const double error = last * std::min(2.0, std::norm(s * longest)) *
                       std::max(1.0, std::pow(1 + s.real() / rate, static_cast<double>(-size)));
  events.more = two_way_recurrence(events.exactly, size - 1, 1.0 + s / rate, 1, estimate, error);
  events.more.push_back((events.more.back() - events.exactly.back()) / (1.0 + s / rate));
  return events;
}

CountMatrices::CountMatrices(const UniformizedInput& input, Index events, Index most_arrivals, double floor,
                             WorkMeter& meter) {
  CountingWalk walk(input, identity(input.phases()), input.phases(), most_arrivals, floor);
  double stored = 0;
  for (Index j = 0; j <= events; ++j, walk.step(meter)) {
    stored += static_cast<double>(walk.weights().size() + 8);
    if (stored > largest_array) throw OutOfWork();
    firsts_.push_back(walk.first());
    matrices_.emplace_back(walk.weights());
    width_ = std::min(most_arrivals, std::max(width_, walk.first() + walk.counts()));
  }
}

ComplexMat CountMatrices::mix(const std::vector<Complex>& weights, Complex rest, WorkMeter& meter) const {
  const Index phases = matrices_.front().cols();
  ComplexMat sums = ComplexMat::Zero((width_ + 1) * phases, phases);
  meter.spend(static_cast<double>(sums.size()));
  for (std::size_t j = 0; j <= weights.size(); ++j) {
    const Mat& matrix = matrices_[j];
    meter.spend(static_cast<double>(2 * matrix.size() + 10));
    sums.middleRows(firsts_[j] * phases, matrix.rows()) += (j < weights.size() ? weights[j] : rest) * matrix;
  }
  return sums;
}

}  // namespace slotq::analytic::continuous
