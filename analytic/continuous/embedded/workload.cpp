#include "analytic/continuous/embedded/workload.hpp"

#include <Eigen/LU>
#include "analytic/continuous/embedded/unqueued_services.hpp"

namespace slotq::analytic::continuous {

// The moments follow from the series of the formula at s = 0, as in Takacs's recursion. With C_k = D1 E[S^k] T, the
// power s^k fixes the k-th moment but for a multiple of the stationary vector, and the next power fixes that multiple.
Workload::Workload(const Input& input, const SemiMarkovService& service, double load, const Row& idle)
    : input_(input),
      service_(service),
      moves_(generator(kronecker(identity(std::ssize(service.times)), input.silent) + work_rates(0))),
      all_(stationary_phases(moves_)),
      empty_((1 - load) / idle.sum() * idle),
      busy_(all_ - empty_) {
  constexpr double rounding = 1e-15;
  // A single phase is busy with the load itself, which keeps its digits in light traffic.
  if (moves_.size() == 1) busy_(0) = load;
  rounding_ = moves_.size() == 1 ? rounding * load : rounding;
  const PoissonEquation equation(moves_);
  const Mat c1 = work_rates(1);
  const Mat c2 = work_rates(2);
  const Column drain = 1 - row_sums(c1).array();
  const auto solve = [&](const Row& source, double drained) {
    const Row part = equation.left(source, 0);
    return Row(part + (drained - part.dot(drain)) / (1 - load) * all_);
  };
  first_ = solve(all_ * c1 - busy_, all_.dot(row_sums(c2)) / 2);
  second_ =
      solve(2 * (first_ * c1 - first_) + all_ * c2, first_.dot(row_sums(c2)) + all_.dot(row_sums(work_rates(3))) / 3);

  const double growth = 2 * equation.longest_passage() * (1 + drain.cwiseAbs().maxCoeff() / (1 - load));
  first_error_ = growth * rounding_;
  second_error_ = 2 * growth * (first_error_ + rounding * first_.sum());
}

Mat Workload::work_rates(int order) const {
  const Mat transitions = dense(service_.transitions);
  if (order == 0) return kronecker(transitions, input_.arrivals);
  return kronecker(service_moments(service_, order).transpose().asDiagonal() * transitions, input_.arrivals);
}

// The weights that the arriving customers see, summed over the input's phases.
Row Workload::by_state(const Row& weights, const Column& rates) const {
  const Index states = std::ssize(service_.times);
  const Row share = rates.transpose() / rates.dot(row_sums(Mat::Map(all_.data(), rates.size(), states)));
  return share * Mat::Map(weights.data(), rates.size(), states);
}

WaitMoments Workload::wait_moments(const Column& rates) const {
  return {.chance = by_state(all_, rates), .first = by_state(first_, rates), .second = by_state(second_, rates).sum()};
}

Row Workload::shares_at_once(const Column& rates) const { return by_state(empty_, rates); }

TailTransform Workload::transform(const Column& rates, bool with_own_service, double mean) const {
  const Row at_once = (with_own_service ? 1.0 : 0.0) * shares_at_once(rates);
  return {.at = [=, this](Complex s, WorkMeter& meter) { return transform_at(s, rates, with_own_service, meter); },
          .area = mean,
          .known_part = [at_once, this](double time) { return unqueued_tail(service_, at_once, time); },
          .periods = ripple_periods(service_.times)};
}

// The transform U of the work's tail is (all - V(s)) / s. With C = D1 T times the transforms of the services' tails, it
// satisfies U (moves + s (I - C)) = busy - all C.
Transformed Workload::transform_at(Complex s, const Column& rates, bool with_own_service, WorkMeter& meter) const {
  const Index n = input_.phases();
  const Index states = std::ssize(service_.times);
  const Index order = n * states;
  meter.spend(2 * cube(order) + 50 * static_cast<double>(order * order) + 1000);
  const ComplexColumn tails = survival_transforms(service_, s, meter);
  if (!tails.allFinite()) return {NAN};
  ComplexMat c(order, order);
  for (Index from = 0; from < states; ++from)
    for (Index to = 0; to < states; ++to)
      c.block(from * n, to * n, n, n) = tails(from) * service_.transitions[from][to] * input_.arrivals;
  ComplexMat system = moves_ - s * c;
  system.diagonal().array() += s;
  // Left of 0, the transform converges as long as this is the generator of a chain that dies out.
  if (s.imag() == 0 && s.real() < 0 && !visits_if_finite(system.real(), s.real() * (row_sums(c.real()).array() - 1)))
    return {NAN};

  const Row chances = by_state(all_, rates);
  const Row queued = by_state(busy_, rates);
  const Column share = rates / rates.dot(row_sums(Mat::Map(all_.data(), n, states)));
  ComplexColumn seen(order);
  Complex own = 0;
  for (Index i = 0; i < states; ++i) {
    seen.segment(i * n, n) = (with_own_service ? 1.0 - s * tails(i) : 1.0) * share;
    if (with_own_service) own += (has_closed_tail(service_.times[i]) ? queued(i) : chances(i)) * tails(i);
  }
  const ComplexColumn solved = system.partialPivLu().solve(seen);
  Transformed sum{own};
  for (Index j = 0; j < order; ++j) {
    sum.value += (busy_(j) - all_.transpose().cast<Complex>().dot(c.col(j))) * solved(j);
    sum.error += rounding_ * all_(j) * std::abs(solved(j));
  }
  return sum;
}

std::optional<double> Workload::discounted_delay(const Column& rates, double s, WorkMeter& meter) const {
  Transformed tail = transform_at(s, rates, true, meter);
  const ComplexColumn services = survival_transforms(service_, s, meter);
  const Row at_once = shares_at_once(rates);
  for (Index i = 0; i < services.size(); ++i)
    if (has_closed_tail(service_.times[i])) tail.value += at_once(i) * services(i);
  return s * tail.error < tolerance ? std::optional(1 - s * tail.value.real()) : std::nullopt;
}

// L (L - 1) / 2 counts the pairs that are present. A customer with the delay V shares V - t with one who arrives t
// later. The rate of those arrivals is rate + exp(D t) h, where h is each phase's rate less the mean rate, and with Z =
// -D^-1
//   the integral of (V - t) exp(D t) h over [0, V] is V Z h - Z^2 h + exp(D V) Z^2 h.
// The last term needs only the input's phase at departures. The same holds for the waits and the starts of services.
std::optional<double> Workload::pairs(bool of_content, const Mat& service) const {
  const Index states = std::ssize(service_.times);
  const Column& rates = input_.streams.front().rates;
  const WaitMoments wait = wait_moments(rates);
  const Row means = (of_content ? 1.0 : 0.0) * service_moments(service_, 1);
  const double square =
      wait.second + 2 * wait.first.dot(means) + (of_content ? wait.chance.dot(service_moments(service_, 2)) : 0);
  const Mat input_moves = generator(input_.silent + input_.arrivals);
  const PoissonEquation input_equation(input_moves);
  const double rate = input_equation.stationary().dot(rates);
  if (input_.phases() == 1) return rate * rate * square;

  const Column once = input_equation.right(rates);
  const Column twice = input_equation.right(once);
  const auto in_every_state = [&](const Column& values) { return Column(values.replicate(states, 1)); };
  // A customer who leaves the system empty is followed by an idle period, which moves the phase by this much in all.
  const Row by_idling = empty_ * kronecker(identity(states), input_moves) / rate;
  const PoissonEquation departure_equation(service);
  const Row at_departures = departure_equation.left(by_idling * service, 1);
  const Row at_end = of_content ? at_departures : Row(at_departures + by_idling);
  const Row time_by_phase = first_ + all_.cwiseProduct(Row(kronecker(means, Row::Ones(input_.phases()))));
  const double correlated = time_by_phase.dot(in_every_state(input_.arrivals * once)) -
                            all_.dot(in_every_state(input_.arrivals * twice)) +
                            rate * at_end.dot(in_every_state(twice));
  const double pairs = rate * rate * square + 2 * correlated;
  const double error =
      2 * (first_error_ * rates.maxCoeff() * once.cwiseAbs().maxCoeff() +
           rounding_ * rate * (1 + departure_equation.longest_passage()) * twice.cwiseAbs().maxCoeff());
  return error <= tolerance * pairs ? std::optional(pairs) : std::nullopt;
}

}  // namespace slotq::analytic::continuous
