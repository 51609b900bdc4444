#include "analytic/continuous/embedded/arrival_views.hpp"

#include <algorithm>
#include <map>
#include "analytic/continuous/embedded/arrival_counts.hpp"
#include "analytic/continuous/embedded/two_way_recurrence.hpp"
#include "analytic/continuous/embedded/unqueued_services.hpp"
#include "analytic/continuous/poisson_weights.hpp"

namespace slotq::analytic::continuous {

namespace {

double longest_time(const TimeLaw& law) {
  if (const auto* fixed = std::get_if<FixedTime>(&law)) return fixed->value;
  const auto* uniform = std::get_if<UniformTime>(&law);
  return uniform != nullptr ? uniform->max : INFINITY;
}

}  // namespace

ArrivalViews::ArrivalViews(const SteadyQueue& steady, const Column& rates, double negligible, WorkMeter& meter)
    : service_(steady.chain().service),
      event_rate_(steady.chain().input.rate),
      negligible_(negligible),
      transitions_(dense(service_.transitions)) {
  const Index states = std::ssize(service_.times);
  const Row by_content = Row(rates.transpose()) * steady.levels().leftCols(steady.chain().capacity);
  const double admitted = by_content.sum();
  const Column share_of_rates = rates / admitted;
  at_once_ = Row(share_of_rates.transpose()) * steady.idle();
  Index levels = by_content.size() - 1;
  for (double dropped = 0; levels > 0 && (dropped += by_content(levels)) < negligible * admitted;) --levels;

  shares_ = Mat::Zero(levels, states);
  for (Index i = 0; i < states; ++i) {
    EventCounts events = steady.chain().events[i];
    events.trim(negligible);
    CountingWalk walk =
        steady.services_in(i, negligible / share_of_rates.maxCoeff() / static_cast<double>(events.size()));
    std::vector<double> columns;
    Index used = 0;
    for (; used < events.size() && walk.first() <= levels; ++used, walk.step(meter)) {
      if (static_cast<double>((used + 1) * levels * states) > largest_array) throw OutOfWork();
      meter.spend(static_cast<double>(walk.weights().size() + levels));
      const Column found = walk.weights() * share_of_rates;
      for (Index l = 1; l <= levels; ++l)
        columns.push_back(l >= walk.first() && l < walk.first() + found.size() ? found(l - walk.first()) : 0);
    }
    weights_.emplace_back(Mat::Map(columns.data(), levels, used));
    shares_.col(i) = Mat::Map(columns.data(), levels, used) * events.more.head(used);
    // The recurrence for the rest of a service forgets its uncertain end only far beyond the events that are used.
    constexpr Index spare_factor = 8;
    events_.emplace_back(service_.times[i], event_rate_, spare_factor * (used + 2), meter).trim(least_probability);
  }
  from_here_ = Column::Zero(levels + 1);
  for (Index l = levels - 1; l >= 0; --l) from_here_(l) = from_here_(l + 1) + shares_.row(l).sum();
}

TailTransform ArrivalViews::transform(bool with_own_service, double mean) const {
  double longest = 0;
  for (const TimeLaw& law : service_.times) longest = std::max(longest, longest_time(law));
  const Index services = shares_.rows() + (with_own_service ? 1 : 0);
  return {.at = [this, with_own_service](
                    Complex s, WorkMeter& meter) { return Transformed{transform_at(s, with_own_service, meter)}; },
          .area = mean,
          .known_part = [this, with_own_service](
                            double time) { return with_own_service ? unqueued_tail(service_, at_once_, time) : 0; },
          .periods = ripple_periods(service_.times),
          .end = services > 0 ? static_cast<double>(services) * longest : 0};
}

// All transforms here are those of tails. If two independent times have a and b, their sum has a + (1 - s a) b.
//
// Let r_j be the transform for the rest of a service, on the event that a customer arrives after j events, per unit of
// weight. Integration by parts gives r_(j-1) = P(N > j) / rate + (1 - s / rate) r_j, where r_(-1) is that of the whole
// service.
Complex ArrivalViews::transform_at(Complex s, bool with_own_service, WorkMeter& meter) const {
  const ComplexColumn whole = survival_transforms(service_, s, meter);
  if (!whole.allFinite()) return NAN;
  const Index states = whole.size();
  const ComplexColumn discounts = 1.0 - s * whole.array();
  // After so many services the discount is lost in rounding, and the tail's transform is 1 / s.
  constexpr double log_rounding = -40;
  const double log_discount = std::log(discounts.cwiseAbs().maxCoeff());
  const auto all_levels = static_cast<double>(shares_.rows());
  const auto levels = static_cast<Index>(
      s.real() > 0 && log_discount < 0 ? std::min(all_levels, 2 + log_rounding / log_discount) : all_levels);

  ComplexMat rests(levels, states);
  for (Index i = 0; i < states; ++i) {
    const EventCounts& events = events_[i];
    const Index used = weights_[i].cols();
    meter.spend(static_cast<double>(20 * events.size() + levels * (used + 4 * states + 20) + 500));
    // Left of 0, the rest of a service counts with a weight of up to E[exp(-Re s S)].
    const double weight =
        s.real() < 0 ? 1 - s.real() * survival_transform(service_.times[i], s.real(), meter).real() : 1;
    const double last_error = weight * (events.excess(events.size() - 1) + least_probability);
    const std::vector<Complex> rest =
        two_way_recurrence(events.more, events.size(), 1.0 - s / event_rate_, event_rate_ * whole(i), 0, last_error);
    const auto per_weight = ComplexColumn::Map(rest.data(), used);
    const Column real = per_weight.real() / event_rate_;
    const Column imaginary = per_weight.imag() / event_rate_;
    for (Index l = 0; l < levels; ++l) rests(l, i) = {weights_[i].row(l).dot(real), weights_[i].row(l).dot(imaginary)};
  }

  Complex sum = from_here_(levels) / s;
  for (Index i = 0; i < states && with_own_service; ++i)
    if (!has_closed_tail(service_.times[i])) sum += at_once_(i) * whole(i);
  // `ahead` is for the whole services still to come, by the server state of the first of them.
  ComplexColumn ahead = with_own_service ? whole : ComplexColumn::Zero(states);
  ComplexColumn after(states);
  for (Index l = 0; l < levels; ++l) {
    after.setZero();
    for (Index next = 0; next < states; ++next)
      for (Index i = 0; i < states; ++i) after(i) += transitions_(i, next) * ahead(next);
    for (Index i = 0; i < states; ++i) {
      sum += rests(l, i) + (shares_(l, i) - s * rests(l, i)) * after(i);
      ahead(i) = whole(i) + discounts(i) * after(i);
    }
  }
  return sum;
}

// The share of the customers who find this many present, the server in this state, and less than this much of its fixed
// service done. Such a customer follows event j if more than j events fall in that time.
double ArrivalViews::rest_outlasts(Index state, Index found, double time_into_service) const {
  const Band events = poisson_weights(event_rate_ * time_into_service, negligible_);
  double share = 0;
  double before = 0;
  for (Index k = 1; k < static_cast<Index>(events.end()); ++k) {
    if (k <= weights_[state].cols()) before += weights_[state](found - 1, k - 1);
    share += events[k] * before;
  }
  return share;
}

std::optional<std::vector<double>> ArrivalViews::tail_of_fixed_services(bool with_own_service,
                                                                        const std::vector<double>& grid) const {
  constexpr double most_work = 3e8;  // beyond it, the transform is faster
  constexpr double cost_of_sum = 300;
  std::vector<double> lengths;
  for (const TimeLaw& law : service_.times) {
    if (!std::holds_alternative<FixedTime>(law)) return std::nullopt;
    lengths.push_back(std::get<FixedTime>(law).value);
  }
  const Index states = std::ssize(lengths);
  // The law of the total length of the whole services ahead, by the server state of the service before them.
  std::map<double, Column> sums{{0, Column::Ones(states)}};
  const auto add_service = [&](double floor) {
    std::map<double, Column> longer;
    for (const auto& [total, chances] : sums) {
      for (Index next = 0; next < states; ++next) {
        if (chances(next) <= floor) continue;
        const double end = total + lengths[next];
        auto same = longer.lower_bound(end * (1 - simultaneous));
        if (same == longer.end() || same->first > end * (1 + simultaneous))
          same = longer.emplace_hint(same, end, Column::Zero(states));
        same->second += chances(next) * transitions_.col(next);
      }
    }
    sums = std::move(longer);
  };
  if (with_own_service) add_service(0);

  std::vector<double> tail(grid.size());
  std::vector<double> past_all_before(grid.size() + 1);  // the share that surely exceeds the points before this one
  double work = 0;
  for (Index found = 1; found <= shares_.rows(); add_service(negligible_ / from_here_(found++))) {
    throw_if_stopped();
    for (const auto& [total, chances] : sums) {
      const std::size_t first = std::upper_bound(grid.begin(), grid.end(), total) - grid.begin();
      past_all_before[first] += shares_.row(found - 1).dot(chances);
      for (Index i = 0; i < states; ++i) {
        work += cost_of_sum;
        for (std::size_t point = first; point < grid.size() && grid[point] < total + lengths[i]; ++point) {
          work += cost_of_sum + 10 * static_cast<double>(weights_[i].cols());
          tail[point] += chances(i) * rest_outlasts(i, found, total + lengths[i] - grid[point]);
        }
      }
      if (work > most_work) return std::nullopt;
    }
  }
  double past = 0;
  for (std::size_t point = grid.size(); point-- > 0;) {
    past += past_all_before[point + 1];
    tail[point] += past + (with_own_service ? unqueued_tail(service_, at_once_, grid[point]) : 0);
  }
  return tail;
}

}  // namespace slotq::analytic::continuous
