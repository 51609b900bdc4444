#include "analytic/sessions/delay_moments.hpp"

#include <cmath>

#include "analytic/out_of_reach.hpp"
#include "analytic/sessions/content_moments.hpp"
#include "analytic/sessions/last_slots_recursion.hpp"
#include "analytic/sessions/matrix_pgf.hpp"

namespace slotq::analytic::sessions {
namespace {

// The relative error that starting the recursion at a finite depth may add to a moment.
constexpr double depth_tolerance = 1e-12;

// The algebra of LastSlotsRecursion in which a pgf is its value at the matrix S. A joint law of the work and the line's
// state is then a single row: the distribution of the state once that work has been served.
class AtServiceMatrix {
 public:
  using Pgf = Mat;
  using Law = MatrixPgf;
  static constexpr bool lists_work = false;

  AtServiceMatrix(const SessionQueue& queue, WorkMeter& meter)
      : s_(queue.line.s), idle_(queue.empty * generator(queue.line.p)), meter_(meter) {}

  static Law prepare(const Distribution& law) { return MatrixPgf(law); }
  Pgf at(const Law& law, const Pgf& x) { return law(x, meter_); }
  [[nodiscard]] Pgf power_of_z(int n) const { return n == 0 ? Mat(Mat::Identity(s_.rows(), s_.rows())) : s_; }
  Pgf times(const Pgf& a, const Pgf& b) { return multiply(a, b, meter_); }
  static Pgf scaled(double factor, const Pgf& a) { return factor * a; }
  static Mat sum(const Mat& a, const Mat& b) { return a + b; }
  static void reach(std::int64_t /*age*/) {}
  // A busy slot does not change the time at which the present work will be finished. An idle slot postpones it by one
  // slot.
  [[nodiscard]] Mat serve(const Mat& law) const { return law + idle_; }
  Mat add(const Mat& law, const Pgf& batch, bool /*to_be_served*/) { return multiply(law, batch, meter_); }

 private:
  const Mat& s_;
  Row idle_;
  WorkMeter& meter_;
};

struct Drained {
  Mat state;  // one row
  double error;
};

// x(S), from x(S) = serve(x(S)) a(S).
Drained promised_work_drained(const SessionQueue& queue, WorkMeter& meter) {
  const Mat batch = ArrivalMatrixPgf(queue.traffic)(queue.line.s, meter);
  if (closed_classes(nested(batch)).size() > 1)
    throw OutOfReach("the batch sizes share a period with the line, so only the distribution can give it");
  const PoissonEquation equation(batch);
  const Mat moves = generator(queue.line.p);
  return {equation.left(queue.empty * moves * batch, 1),
          queue.rounding * (1 + equation.left_sensitivity(queue.empty * moves.cwiseAbs() * batch))};
}

struct Depths {
  std::vector<std::int64_t> by_source;
  double error = 0;
  std::vector<double> spread{};  // by source: the further error for a tagged session that is longer than the depth
};

// How many slots back the recursion must start, for the mean of f(last state) to have an error of at most `tolerance`.
// A session that is wrongly truncated at depth n has already put n packets in the queue, so its effect is bounded by
// the variation of S^n f.
Depths depths_for(const SessionQueue& queue, const Column& f, double tolerance, double passes, double work_limit) {
  const auto& sources = queue.traffic.sources;
  const auto states = static_cast<double>(queue.line.states());
  const auto source_count = static_cast<double>(sources.size());
  // The depth is limited by the time and by the memory that the work limit stands for.
  constexpr double products_a_slot = 20;  // for each source and pass, roughly
  constexpr double work_a_stored_value = 1000;
  constexpr double storage_overhead = 20;  // of a matrix, in values
  const double slot_work = products_a_slot * passes * source_count * (std::pow(states, 3) + product_overhead);
  const double most = std::min(work_limit / slot_work,
                               work_limit / work_a_stored_value / (states * states + storage_overhead) / source_count);
  constexpr std::int64_t depth_resolution = 16;  // the bound is costly, so the depths tried lie a sixteenth apart
  Depths depths;
  for (std::size_t k = 0; k < sources.size(); ++k) {
    std::int64_t wanted = 1;
    std::int64_t longest_tagged = 1;
    for (const Tag& tag : queue.traffic.tags)
      if (tag.source == k) longest_tagged = std::max(longest_tagged, tag.length.value_or(1));
    Column later = f;
    for (std::int64_t depth = 1;; ++depth) {
      throw_if_stopped();
      later = queue.line.s * later;
      if (depth < wanted) continue;
      const double spread = later.maxCoeff() - later.minCoeff();
      const double error = excess_bound(sources[k].length, depth) * spread;
      wanted = depth + 1 + depth / depth_resolution;
      const bool deep_enough = error <= tolerance && (depth >= longest_tagged || spread <= tolerance);
      if (!deep_enough && static_cast<double>(wanted) <= most) continue;
      depths.spread.push_back(spread);
      depths.by_source.push_back(depth);
      depths.error += error;
      break;
    }
  }
  return depths;
}

// The integral of the rate's pgf over [0, 1], which is E[1 / (rate + 1)].
Estimate share_behind_last_packet(const Distribution& rate) {
  constexpr double negligible = 1e-17;                        // below the rounding of the sum
  constexpr std::int64_t most_terms = std::int64_t{1} << 21;  // what a power law has past them goes into the error
  const std::int64_t last = std::min(rate.upper_quantile(negligible), rate.min() + most_terms);
  double sum = 0;
  for (std::int64_t k = last; k >= rate.min(); --k) sum += rate.pmf(k) / static_cast<double>(k + 1);
  return {sum, rate.tail(last) / static_cast<double>(last)};
}

// The mean work from a session's start up to the tagged packet: the brackets of thesis (8.52) and (8.53), with
// B_t = B''/B' - B' (after (8.39) a prime is missing), and the same sum for a random packet.
Estimate mean_work_ahead(const SessionQueue& queue, const Tag& tag, const Estimate& content) {
  const Source& source = queue.traffic.sources[tag.source];
  const double lambda = queue.lambda;
  const double alpha = slot_work_moments(source).first;
  const double bunching = alpha * (tag.other_starts.mean() - source.starts.mean());
  const double mean_length = source.length.mean();
  if (tag.follows == Tag::Follows::packet) {
    const double earlier_slots = source.length.factorial_moment(2) / (2 * mean_length);
    const double own = source.service.mean() * (1 + source.rate.factorial_moment(2) / (2 * source.rate.mean()));
    return {content.value - lambda / 2 + earlier_slots * (lambda + alpha) + bunching * mean_length / 2 + own,
            content.error};
  }
  LengthOverlap overlap{{}, 0};
  double length = mean_length;
  if (tag.length_biased) {
    const double gamma = 1 - 1 / mean_length;
    length = (1 + gamma) * mean_length;
    overlap.products = 1 / ((1 + gamma) * (1 + gamma));
    overlap.squares.value = (1 - gamma * overlap.products) * mean_length;
  } else if (tag.length) {
    length = static_cast<double>(*tag.length);
    for (std::int64_t i = 1; i <= *tag.length; ++i) overlap.squares.value += source.length.tail(i - 1);
    overlap.products = source.length.tail(*tag.length - 1);
  } else if (bunching != 0) {
    overlap = length_overlap(source.length);
  }
  const Estimate behind = share_behind_last_packet(source.rate);
  return {content.value - lambda + length * (lambda + alpha) + bunching * overlap.squares.value -
              (lambda + bunching * overlap.products) * behind.value,
          content.error + std::abs(bunching) * (overlap.squares.error + behind.error) + lambda * behind.error};
}

// E[lead(state after the tagged packet leaves)], for each tag.
std::vector<Estimate> final_leads(const SessionQueue& queue, double scale, double work_limit) {
  const OutputLine& line = queue.line;
  const std::vector<Tag>& tags = queue.traffic.tags;
  if (line.states() == 1) return std::vector<Estimate>(tags.size());
  WorkMeter meter(work_limit);
  const Drained start = promised_work_drained(queue, meter);
  const RankRule rule = rank_rule(queue.traffic);
  const Depths depths =
      depths_for(queue, line.lead, depth_tolerance * scale, static_cast<double>(rule.nodes.size()), work_limit / 2);
  AtServiceMatrix algebra(queue, meter);
  const double largest = line.lead.cwiseAbs().maxCoeff();
  const double error = depths.error + start.error * largest + rule.miss * std::min(largest, rule.packets);
  // A tagged session that is longer than the depth leaves the line as any departure of a long queue does.
  const double settled = (line.pi * line.p1).dot(line.lead) / line.mu;
  std::vector<Estimate> leads;
  for (const Mat& state :
       LastSlotsRecursion(algebra, queue.traffic, depths.by_source).tagged(start.state, tags, rule)) {
    const double longer = 1 - state.sum();
    leads.push_back({state.row(0).dot(line.lead) + longer * settled,
                     error + std::abs(longer) * depths.spread[tags[leads.size()].source]});
  }
  return leads;
}

}  // namespace

// A session's first slot finds the line in its stationary state, where the mean lead is 0.
std::vector<Estimate> mean_tagged_delays(const SessionQueue& queue, double work_limit) {
  const Estimate content = mean_content(queue);
  const std::vector<Estimate> leads = final_leads(queue, std::max(1.0, content.value), work_limit);
  std::vector<Estimate> delays;
  for (std::size_t t = 0; t < leads.size(); ++t) {
    const Tag& tag = queue.traffic.tags[t];
    const Distribution& length = queue.traffic.sources[tag.source].length;
    const Estimate work = mean_work_ahead(queue, tag, content);
    const double before_arrival =
        tag.follows == Tag::Follows::packet ? length.factorial_moment(2) / (2 * length.mean()) : 0;
    delays.push_back({(work.value + leads[t].value) / queue.line.mu - before_arrival,
                      (work.error + leads[t].error) / queue.line.mu});
  }
  return delays;
}

// A packet of delay D is present in D slots, with D, ..., 1 slots to go. So lambda E[D (D + 1)] / 2 is the mean sum of
// the remaining times of the U packets present. The v-th needs (v + S^v lead - lead) / mu slots, and with
// (I - S) h = lead - c the sum over v is U (U + 1) / 2 - U lead + U c + S h - S^U S h, over mu.
Estimate delay_variance(const SessionQueue& queue, double work_limit) {
  const OutputLine& line = queue.line;
  const Estimate mean = mean_content(queue);
  const ContentSpread spread = content_spread(queue);
  Estimate sum{(spread.variance.value + mean.value * (mean.value + 1)) / 2 - spread.with_lead.value,
               spread.variance.error / 2 + (mean.value + 1) * mean.error + spread.with_lead.error};
  if (line.states() > 1) {
    WorkMeter meter(work_limit);
    const PoissonEquation after_access(line.s);
    const double c = after_access.stationary().dot(line.lead);
    const Column sh = line.s * after_access.right(line.lead);
    const Drained start = promised_work_drained(queue, meter);
    const Depths depths = depths_for(queue, sh, depth_tolerance * std::abs(sum.value), 1, work_limit / 2);
    AtServiceMatrix algebra(queue, meter);
    const Row drained = LastSlotsRecursion(algebra, queue.traffic, depths.by_source).content(start.state);
    sum.value += mean.value * c + (line.pi - drained).dot(sh);
    sum.error += mean.error * std::abs(c) + depths.error + start.error * sh.cwiseAbs().maxCoeff();
  }
  const double delay = mean.value / queue.lambda;
  const double factor = 2 / (queue.lambda * line.mu);
  return {factor * sum.value - delay - delay * delay, factor * sum.error + 2 * delay * mean.error / queue.lambda};
}

// A train ends after any packet with the same probability, so its last packet has a random packet's delay D. The
// train's delay is V = D + L - 1, so Var V = Var D + 2 Cov(L, V) - Var L.
Estimate train_delay_variance(const Distribution& length, const Estimate& packet_variance, const Estimate& mean,
                              const Estimate& biased_mean) {
  return {packet_variance.value + 2 * length.mean() * (biased_mean.value - mean.value) - length.variance(),
          packet_variance.error + 2 * length.mean() * (biased_mean.error + mean.error)};
}

}  // namespace slotq::analytic::sessions
