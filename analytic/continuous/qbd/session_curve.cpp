#include "analytic/continuous/qbd/session_curve.hpp"

#include <fmt/core.h>
#include "analytic/continuous/qbd/level_walk.hpp"
#include "analytic/continuous/qbd/sojourn.hpp"
#include "model/session_phases.hpp"

namespace slotq::analytic::continuous {
namespace {

// The probability that a session holds its token for longer than a growing number of services.
class TokenOutlasting {
 public:
  TokenOutlasting(const TokenGate& gate, const ServicePhases& service) {
    const SessionPhases phases = session_phases(gate).value();
    const Mat same_phase = identity(std::ssize(phases.beta));
    const Mat restart = kronecker(same_phase, service.restart);
    const Mat moves =
        kronecker(gate.gamma * dense(phases.s), identity(service.size())) + kronecker(same_phase, service.s);
    const Column returns = kronecker(gate.gamma * dense(phases.exit), Column::Ones(service.size()));
    one_service_ = visits(moves, row_sums(restart) + returns) * restart;
    still_held_ = Column::Ones(one_service_.rows());
  }

  [[nodiscard]] double cost() const { return static_cast<double>(one_service_.size()) + 100; }

  // Adds a service, and tells whether the probability still matters.
  bool may_outlast_another_service() {
    constexpr double relative_error = 1e-10;  // that neglecting it leaves in the curve
    still_held_ = one_service_ * still_held_;
    return still_held_.maxCoeff() > relative_error;
  }

 private:
  Mat one_service_;
  Column still_held_;  // by the phases of the session and of the service
};

// Roughly the time after which a token is still held with this probability.
double longest_hold(const TokenGate& gate, double probability) {
  const double requests = gate.requests ? static_cast<double>(gate.requests->upper_quantile(probability))
                                        : std::log(probability) / std::log(gate.theta);
  return (requests - std::log(probability)) / gate.gamma;
}

class SessionCurve {
 public:
  SessionCurve(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
               const std::vector<double>& grid, WorkMeter& meter)
      : queue_(queue),
        markov_(markov),
        levels_(levels),
        grid_(grid),
        meter_(meter),
        input_(tagged_input_of(queue)),
        tagged_(input_.phases() * markov.service.size()),
        blocks_(session_blocks()) {
    Mat rates(input_.admissions.rows(), input_.phases() + 1);
    rates << input_.admissions, input_.single_requests;
    first_request_ = markov.by_service_phase(rates / queue.occupancy.value().admitted_rate);
    const Mat until_arrival = visits(input_.silent, row_sums(input_.arrivals) + input_.last_request);
    next_arrival_ = Mat::Zero(input_.phases() + 1, input_.phases() + 1);
    next_arrival_.topLeftCorner(input_.phases(), input_.phases()) = stoppable_product(until_arrival, input_.arrivals);
    next_arrival_.col(input_.phases()).head(input_.phases()) = Column(until_arrival * input_.last_request);
  }

  // A rough forecast, in multiply-adds. The levels thin out while the walk runs.
  [[nodiscard]] double cost(double depth) const {
    const auto levels = static_cast<double>(first_requests(depth).by_level.cols());
    const double share_after_last = static_cast<double>(2 * markov_.service.size()) / static_cast<double>(tagged_);
    const double time =
        longest_hold(*queue_.gate, negligible_for(depth)) + levels * queue_.service.mean() * share_after_last;
    return LevelWalk(blocks_, 0).cost(time, levels / 3);
  }

  [[nodiscard]] std::vector<double> tail(double depth) const {
    const auto [entering, has_all] = first_requests(depth);
    LevelWalk walk(blocks_, negligible_for(depth));
    for (Index found = 0; found < entering.cols(); ++found) walk.add(found + 1, entering.col(found).transpose());
    std::vector<double> tail = walk.time_to_empty(tagged_ + markov_.service.size(), grid_, depth, meter_);
    if (has_all) return tail;

    const std::vector<double> work_of_all = work_of_all_sessions(depth);
    std::vector<double> work_of_walked = work_of_sessions(entering, depth);
    tail.resize(std::max(tail.size(), work_of_all.size()));
    work_of_walked.resize(tail.size());
    for (std::size_t i = 0; i < work_of_all.size(); ++i) tail[i] += std::max(0.0, work_of_all[i] - work_of_walked[i]);
    return tail;
  }

 private:
  // The phases of the tagged chain until the last request. Then come the service phases with the token out, and again
  // with the token back; there the level counts only that request and those ahead of it.
  [[nodiscard]] Blocks session_blocks() const {
    const Index m = markov_.service.size();
    Blocks blocks = blocks_of(input_.arrivals, input_.silent, markov_.service);
    for (Mat* block : {&blocks.up, &blocks.input, &blocks.service, &blocks.down})
      block->conservativeResizeLike(Mat::Zero(tagged_ + 2 * m, tagged_ + 2 * m));
    blocks.up.block(0, tagged_, tagged_, m) = markov_.by_service_phase(input_.last_request);
    blocks.input.block(tagged_, tagged_ + m, m, m) = queue_.gate->gamma * identity(m);
    for (const Index first : {tagged_, tagged_ + m}) {
      blocks.service.block(first, first, m, m) = markov_.service.s;
      blocks.down.block(first, first, m, m) = markov_.service.restart;
    }
    return blocks;
  }

  // Whether a session may find this many present, or more, with more than a negligible probability.
  [[nodiscard]] bool is_occupied(const Row& level, double depth) const {
    return level.sum() / (1 - levels_.decay) * row_sums(first_request_).maxCoeff() > negligible_for(depth);
  }

  struct FirstRequests {
    Mat by_level;  // column i has the probabilities that a session finds i present, by its phase after its first
                   // request
    bool has_all;  // the sessions that find more are negligible
  };

  // For the sessions that may see the server run out of work.
  [[nodiscard]] FirstRequests first_requests(double depth) const {
    TokenOutlasting outlasting(*queue_.gate, markov_.service);
    std::vector<double> entering;
    Row found = levels_.base();
    do {
      meter_.spend(static_cast<double>(levels_.r.size() + 2 * first_request_.size()) + outlasting.cost());
      if (static_cast<double>(2 * entering.size()) > largest_array) throw OutOfWork();
      const Row phases = found * first_request_;
      entering.insert(entering.end(), phases.begin(), phases.end());
      found = found * levels_.r;
    } while (is_occupied(found, depth) && outlasting.may_outlast_another_service());
    const Index phases = first_request_.cols();
    return {Mat::Map(entering.data(), phases, std::ssize(entering) / phases), !is_occupied(found, depth)};
  }

  // After its wait, a session's work is a phase-type time, in which the input moves on by one arrival with each
  // service.
  [[nodiscard]] std::vector<double> work_of_all_sessions(double depth) const {
    const ServicePhases& service = markov_.service;
    const Index phases = next_arrival_.rows();
    const AfterWait work{.rates = first_request_,
                         .s = kronecker(identity(phases), service.s) + kronecker(next_arrival_, service.restart),
                         .exit = kronecker(Column::Unit(phases, phases - 1), row_sums(service.restart))};
    WorkMeter dense_meter(dense_share * meter_.left());
    return Sojourns(markov_.blocks, levels_, {work}).curves(grid_, negligible_for(depth), dense_meter).front();
  }

  // The work of these sessions is that of all customers found and of all arrivals up to the last request, which are
  // counted first and then served.
  [[nodiscard]] std::vector<double> work_of_sessions(const Mat& entering, double depth) const {
    const ServicePhases& service = markov_.service;
    const Index m = service.size();
    const Mat none = Mat::Zero(m, m);
    LevelWalk walk({.up = none, .input = none, .service = service.s, .down = service.restart}, negligible_for(depth));
    Mat counting = Mat::Zero(m, next_arrival_.rows());
    for (Index found = 0; found < entering.cols() || counting.sum() > negligible_for(depth); ++found) {
      meter_.spend(static_cast<double>(m * next_arrival_.size()) + 100);
      counting = counting * next_arrival_;
      if (found < entering.cols()) counting += Mat::Map(entering.col(found).data(), m, counting.cols());
      walk.add(found + 1, counting.rightCols(1).transpose());
    }
    return walk.time_to_empty(0, grid_, depth, meter_);
  }

  const ContinuousQueue& queue_;
  const MarkovQueue& markov_;
  const GeometricLevels& levels_;
  const std::vector<double>& grid_;
  WorkMeter& meter_;
  TaggedInput input_;
  Index tagged_;  // the phases of the chain before the last request
  Blocks blocks_;
  Mat first_request_;  // from a phase of the queue to one of `blocks_`, per admitted session
  Mat next_arrival_;   // the input's phase after the next arrival; one further phase stands for the last request
};

}  // namespace

void add_session_curve(const ContinuousQueue& queue, const MarkovQueue& markov, const GeometricLevels& levels,
                       const std::string& method, Results& results, WorkMeter& meter) {
  // The forecast is rough, so the full depth is tried only if it takes a small share of the work left.
  constexpr double safe_share = 0.25;
  constexpr double fallback_depth = 1e-6;
  const SessionCurve curve(queue, markov, levels, results.grid(), meter);
  const double asked = results.options().tail_to;
  const double depth = curve.cost(asked) < safe_share * meter.left() ? asked : std::max(asked, fallback_depth);
  meter.require(curve.cost(depth));
  results.curve("session_delay", curve.tail(depth), method, depth);
  if (depth > asked)
    results.note(fmt::format("The tail curve of session_delay ends at {:g}: more would pass the work limit.", depth));
}

}  // namespace slotq::analytic::continuous
