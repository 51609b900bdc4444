#pragma once

#include <vector>
#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/input.hpp"

namespace slotq::analytic::continuous {

// The least probability that the methods for any service law follow. Its inverse, times a sum of weights, is finite.
inline constexpr double least_probability = 1e-280;

// The input, uniformized: it moves only at the events of a Poisson process. The arrivals during a service of any law
// then follow from the number of events in it, as in Lucantoni, "New results on the single server queue with a batch
// Markovian arrival process". For Poisson arrivals, every event is an arrival.
struct UniformizedInput {
  explicit UniformizedInput(Input given);

  [[nodiscard]] Index phases() const { return input.phases(); }

  Input input;
  double rate;  // of the events
  Mat stay;     // the probabilities that an event moves the phase without an arrival,
  Mat arrive;   // and with one
};

// Follows weights on (count, phase of the input) from event to event. Each arrival raises the count, up to `top`.
class CountingWalk {
 public:
  // `start` has a column for each phase, and `rows` rows for each count from 0. Counts at either end are dropped while
  // their weights are below `floor`.
  CountingWalk(const UniformizedInput& input, const Mat& start, Index rows, Index top, double floor);

  void step(WorkMeter& meter);

  // The counts that have weights, and those weights.
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index counts() const { return end_ - first_; }
  [[nodiscard]] auto weights() const { return now_.middleRows(first_ * rows_, counts() * rows_); }

 private:
  struct Move {
    Index from;
    Index to;
    Index arrivals;
    double probability;
  };

  void trim();

  std::vector<Move> moves_;
  Index rows_;
  Index top_;
  double floor_;
  Index first_ = 0;
  Index end_;
  Mat now_;
  Mat next_;
};

// The law of the number N of events during one service. Every figure has a small relative error.
struct EventCounts {
  EventCounts(const TimeLaw& law, double rate, Index length, WorkMeter& meter);

  [[nodiscard]] Index size() const { return exactly.size(); }
  [[nodiscard]] double beyond() const { return more(size() - 1); }
  // Drops the events from the first j on for which P(N >= j) is below `floor`.
  void trim(double floor);

  Column exactly;  // P(N = j)
  Column more;     // P(N > j)
  // With X = max(N - j - 1, 0), the number of events that follow event j + 1:
  Column excess;  // E[X]
  Column pairs;   // E[X (X - 1)]
};

// The event counts for each server state. Each table ends where more events have a probability below `floor`, or where
// they no longer matter, as `width` arrivals have surely come and the phase has forgotten its start.
std::vector<EventCounts> event_counts(const UniformizedInput& input, const SemiMarkovService& service, Index width,
                                      double floor, WorkMeter& meter);

Index longest_of(const std::vector<EventCounts>& tables);

// The Laplace transforms that go with the first two columns of EventCounts.
struct DiscountedEvents {
  std::vector<Complex> exactly;  // E[exp(-s S); N = j]
  std::vector<Complex> more;     // that of the time of event j + 1, if it falls in the service
};
DiscountedEvents discounted_events(const TimeLaw& law, const EventCounts& counts, double rate, Complex s,
                                   WorkMeter& meter);

// The matrices K_j(k), which give the probability of k arrivals in j events and the phase after them. The last k, which
// is width(), stands for that many or more.
class CountMatrices {
 public:
  // For j up to `events`. The width is at most `most_arrivals`.
  CountMatrices(const UniformizedInput& input, Index events, Index most_arrivals, double floor, WorkMeter& meter);

  [[nodiscard]] Index width() const { return width_; }

  // The sums of weights[j] K_j(k) over j, one below the other by k. The weight `rest` is for all later events.
  [[nodiscard]] ComplexMat mix(const std::vector<Complex>& weights, Complex rest, WorkMeter& meter) const;

 private:
  Index width_ = 0;
  std::vector<Index> firsts_;  // by j: the least k that is stored
  std::vector<Mat> matrices_;
};

}  // namespace slotq::analytic::continuous
